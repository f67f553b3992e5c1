"""Other ways to write a model that mean the same."""

import random
import re

COMMENT = re.compile(r"//.*")
DECLARED = re.compile(r"\b(?:var|def|protocol|type) (\w+)")


def items(body: str) -> list[str]:
    """The items of a block, each up to its `;` or its closing brace."""
    found, start, depth = [], 0, 0
    for at, character in enumerate(body):
        depth += (character in "([{") - (character in ")]}")
        is_block = body[start:].split(None, 1)[:1] not in (["def"], ["spec"], ["init"])
        if depth == 0 and (character == ";" or character == "}" and is_block):
            found.append(body[start : at + 1].strip())
            start = at + 1
    return found


def opened(block: str) -> tuple[str, list[str]]:
    head, _, rest = block.partition("{")
    return head, items(rest[: rest.rindex("}")])


def closed(head: str, parts: list[str]) -> str:
    return head + "{\n" + "\n".join(parts) + "\n}"


def shuffled(text: str, seed: int) -> str:
    """With all declarations in a random order, and everything that they name renamed."""
    dice = random.Random(seed)

    def shuffle(block: str) -> str:
        if not re.match(r"\s*(system|environment|protocol)\b", block):
            return block
        head, parts = opened(block)
        steps = [part for part in parts if re.match(r"(step|repeat|for|loop)\b", part)]
        declarations = [shuffle(part) for part in parts if part not in steps]
        return closed(head, dice.sample(declarations, len(declarations)) + steps)

    text = shuffle(COMMENT.sub("", text))
    for name in sorted(set(DECLARED.findall(text))):
        text = re.sub(rf"\b{name}\b", f"{dice.choice('abcdefgh')}_{name}", text)
    return text


def separated(text: str, members: int) -> str:
    """With a protocol of its own for each of a family's members."""
    head, parts = opened(COMMENT.sub("", text))
    for at, part in enumerate(parts):
        if family := re.match(r"protocol (\w+)\[i in 0\.\.N\](.*)", part, re.DOTALL):
            name, body = family.groups()
            names = [f"{name}{index}" for index in range(members)]
            bodies = [re.sub(r"\bi\b", str(index), body) for index in range(members)]
            protocols = [f"protocol {each}{body}\n" for each, body in zip(names, bodies)]
            parts[at] = "".join(protocols) + f"def {name} = [{', '.join(names)}];"
    return closed(head, parts)
