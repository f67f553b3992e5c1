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
        let child = command(&["explore", model, "--no-open"]).spawn().unwrap();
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
