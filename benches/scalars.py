"""A model with no array variables: each element is a scalar with a name of its own."""

import itertools
import re
from collections.abc import Iterator

import rewrite

ARRAY = re.compile(r"var (\w+): (\[.*\])( = [^;]*)?;")
Place = tuple[int, ...]


def shape(array: str, params: dict[str, int]) -> tuple[str, list[int]]:
    """The type of an array's elements, and its lengths from the outside in."""
    lengths = []
    while array.startswith("["):
        array, length = array[1:-1].rsplit("; ", 1)
        lengths.append(params[length])
    return array, lengths


def places(lengths: list[int], start: Place = ()) -> Iterator[Place]:
    return (start + rest for rest in itertools.product(*map(range, lengths[len(start) :])))


def named(name: str, place: Place) -> str:
    return "_".join([name, *map(str, place)])


def gathered(name: str, lengths: list[int], start: Place = ()) -> str:
    if len(start) == len(lengths):
        return named(name, start)
    parts = (gathered(name, lengths, (*start, at)) for at in range(lengths[len(start)]))
    return f"[{', '.join(parts)}]"


def assigned(name: str, lengths: list[int], indexes: list[str], value: str) -> str:
    """An assignment to one element. The indexes are static, so all branches but one fold away."""
    branches = []
    for place in places(lengths):
        is_it = " && ".join(f"{index} == {at}" for index, at in zip(indexes, place, strict=True))
        branches.append(f"if {is_it} {{ {named(name, place)} = assigned; }}")
    return f"if true {{ let assigned = {value}; {' '.join(branches)} }}"


def seen(items: str, arrays: dict[str, list[int]], members: int) -> str:
    """The scalars that an `observes` or `reads` of one agent stands for."""
    if others := re.fullmatch(r"(\w+)\[j\] for j in 0\.\.N if j != (\d+)", items):
        items = ", ".join(f"{others[1]}[{at}]" for at in range(members) if at != int(others[2]))
    scalars: list[str] = []
    for item in items.split(", "):
        name, *start = re.findall(r"\w+", item)
        scalars += (named(name, it) for it in places(arrays.get(name, []), tuple(map(int, start))))
    return ", ".join(scalars)


def flattened(text: str, given: dict[str, int]) -> str:
    """With separate agents too. Formulas read the scalars through a `def` of the array's name."""
    params = {name: int(it) for name, it in re.findall(r"param (\w+) = (\d+);", text)} | given
    text, arrays, defs = rewrite.separated(text, params["N"]), {}, []
    text = re.sub(r"\((\d+) \+ 1\) % N", lambda it: str((int(it[1]) + 1) % params["N"]), text)
    for found in ARRAY.finditer(text):
        name, (element, lengths) = found[1], shape(found[2], params)
        arrays[name] = lengths
        each = (f"var {named(name, it)}: {element}{found[3] or ''};" for it in places(lengths))
        text = text.replace(found[0], "\n".join(each))
        defs.append(f"def {name} = {gathered(name, lengths)};")
    text = re.sub(
        rf"\b({'|'.join(arrays)})\[(\w+(?:\]\[\w+)*)\] = any;",
        r"if true { let chosen: bool = any; \1[\2] = chosen; }",
        text,
    )
    text = re.sub(
        rf"\b({'|'.join(arrays)})\[(\w+(?:\]\[\w+)*)\] = ([^;]*);",
        lambda it: assigned(it[1], arrays[it[1]], it[2].split("]["), it[3]),
        text,
    )
    text = re.sub(
        r"\b(observes|reads) ([^;]*);",
        lambda it: f"{it[1]} {seen(it[2], arrays, params['N'])};",
        text,
    )
    # A step may name only the scalars that its agent observes.
    for name in (name for name, lengths in arrays.items() if len(lengths) == 1):
        text = re.sub(rf"\b{name}\[(\d+)\]", rf"{name}_\1", text)
    return text[: text.rindex("}")] + "\n".join(defs) + "\n}"
