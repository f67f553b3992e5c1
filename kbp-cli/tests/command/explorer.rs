//! The server of `kbp explore`. The page is tested in a browser, in `kbp-explore/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use serde_json::{Value, json};

use crate::{command, kbp};

struct Server {
    child: Child,
    authority: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Server {
    fn start(model: &str) -> Self {
        Self::with_input(model, "")
    }

    fn with_input(model: &str, input: &str) -> Self {
        let mut child = command(&["explore", model, "--no-open"]).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let (mut server, mut line) = (Self { child, authority: String::new() }, String::new());
        BufReader::new(server.child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let port = line.strip_prefix("http://127.0.0.1:").and_then(|it| it.strip_suffix("/\n"));
        server.authority = format!("127.0.0.1:{}", port.expect("the address comes first"));
        server
    }

    /// The status and the body of the answer.
    fn send(&self, head: &str, body: &str) -> (u16, String) {
        let (mut stream, mut answer) =
            (TcpStream::connect(&self.authority).unwrap(), String::new());
        write!(stream, "{head}\r\nConnection: close\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn post(&self, path: &str, length: usize, body: &str) -> (u16, String) {
        let host = &self.authority;
        self.send(
            &format!("POST {path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}"),
            body,
        )
    }

    fn call(&self, path: &str, request: Value) -> Value {
        let (status, answer) = self.post(path, request.to_string().len(), &request.to_string());
        assert_eq!(status, 200, "{request}: {answer}");
        answer.parse().unwrap()
    }
}

#[test]
fn it_answers_only_its_own_page() {
    let server = Server::start("robot.kbp");
    let own = &server.authority;
    let port = own.split_once(':').unwrap().1;
    let status =
        |line: &str, headers: String| server.send(&format!("{line} HTTP/1.1\r\n{headers}"), "").0;
    assert_eq!(status("GET /", format!("Host: {own}")), 200);
    assert_eq!(
        status("GET /", format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}")),
        200
    );
    for host in
        [format!("other.example:{port}"), format!("127.0.0.1.example:{port}"), "127.0.0.1".into()]
    {
        assert_eq!(status("GET /", format!("Host: {host}")), 403, "{host}");
    }
    for origin in ["http://other.example", "null", "http://127.0.0.1:1"] {
        assert_eq!(
            status("POST /cancel", format!("Host: {own}\r\nOrigin: {origin}")),
            403,
            "{origin}"
        );
    }
    for path in ["/robot.kbp", "/../Cargo.toml", "/%2e%2e/Cargo.toml", "/act"] {
        assert_eq!(status(&format!("GET {path}"), format!("Host: {own}")), 404, "{path}");
    }

    let most = 8 << 20;
    assert_eq!(server.post("/act", most, &("\"look\"".to_owned() + &" ".repeat(most - 6))).0, 200);
    assert_eq!(server.post("/act", most + 1, "").0, 413);
    assert_eq!(server.post("/act", 1, "{").0, 400);
    kbp(&["explore", "robot.kbp", "--no-open", "--port", port]).assert_stops(2, "another `--port`");
    kbp(&["explore", "none.kbp", "--no-open"]).assert_stops(2, "cannot read none.kbp");
}

#[test]
fn it_plays_branches_and_saves() {
    let server = Server::start("robot.kbp");
    let act = |command: Value| server.call("/act", command)["play"].take();
    assert_eq!(act(json!("look"))["moves"]["total"], "5");
    act(json!({"take": 2}));
    act(json!("back"));
    let play = act(json!({"take": 3}));
    assert_eq!(play["branches"], json!(["Run 1", "Run 2: leaves run 1 at time 0"]));
    assert_eq!(play["columns"][1]["values"], json!(["0", "0", false]));
    let card = &server.call("/ask", json!({"agents": {"first": 0, "expression": "position"}}))["agents"]
        [0];
    assert_eq!(card["values"], json!(["0", "1"]));
    let test = json!({"text": "knows(in_goal)", "holds": false, "formula": "Robot.knows(in_goal)"});
    assert_eq!(card["tests"], json!([test]));
    let saved = server.call("/ask", json!("saved_run"));
    act(json!({"branch": 0}));
    assert_eq!(act(json!({"load": saved}))["branch"], 1);
}

#[test]
fn it_shows_the_past_examples_and_only_the_tests_that_a_program_is_at() {
    let text = "system alarm { view clock;
        environment {
            var ringing: bool = false;
            var burnt: bool = false;
            transition { burnt = burnt || ringing; ringing = any; }
        }
        protocol Guard {
            observes ringing;
            actions Run;
            while !knows(once(ringing)) { step {} }
            loop { step { if knows(burnt) { emit Run; } } }
        }
        example rings: eventually(ringing);
    }";
    let server = Server::with_input("-", text);
    let act = |command: Value| server.call("/act", command)["play"].take();
    let card = || {
        let question = json!({"agents": {"first": 0, "expression": "previous(ringing)"}});
        server.call("/ask", question)["agents"][0].take()
    };
    let test = |text: &str, holds| json!({"text": text, "holds": holds, "formula": format!("Guard.{text}")});
    assert_eq!(card()["tests"][0], test("knows(once(ringing))", false));
    assert_eq!(server.call("/ask", json!({"spec": "rings"}))["run"], "example");
    assert_eq!(act(json!({"open_spec": "rings"}))["time"], 1);
    assert_eq!(card()["tests"][0], test("knows(once(ringing))", true));
    act(json!({"watch": "once(ringing)"}));
    assert_eq!(act(json!({"take": 0}))["formulas"][0]["truths"], json!([false, true, true]));
    assert_eq!(card()["tests"], json!([test("knows(burnt)", false)]));
    assert_eq!((&card()["values"], &card()["states"]), (&json!(["false", "true"]), &json!("2")));
}
