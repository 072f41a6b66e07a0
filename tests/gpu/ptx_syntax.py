"""Splits the PTX that nvcc writes into kernels, declarations, labels and instructions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field


class UnknownPtxError(Exception):
    """Anything that the translator does not know, since a guess could hide a fault."""


@dataclass(frozen=True)
class Instruction:
    """As in `@!%p1 add.rn.f64 %fd3, %fd1, %fd2`, whose guard is `!%p1`."""

    line: int
    guard: str
    opcode: str
    modifiers: tuple[str, ...]
    operands: tuple[str, ...]

    @property
    def name(self) -> str:
        return ".".join((self.opcode, *self.modifiers))


@dataclass
class Space:
    """Parameters, shared memory or local memory, with the offset and size of each symbol."""

    symbols: dict[str, tuple[int, int]] = field(default_factory=dict)
    size: int = 0

    def declare(self, text: str) -> None:
        found = re.fullmatch(
            r"\.\w+ (?:\.align (\d+) )?\.[a-z](\d+) "
            r"(?:\.ptr (?:\.global )?\.align \d+ )?([\w$]+)(?:\[(\d+)\])?",
            " ".join(text.split()),
        )
        if not found:
            raise UnknownPtxError(text)
        alignment, bits, name, count = found.groups()
        self.size += -self.size % int(alignment or int(bits) // 8)
        self.symbols[name] = self.size, int(bits) // 8 * int(count or 1)
        self.size += self.symbols[name][1]


@dataclass
class Kernel:
    name: str
    most_threads: int
    parameters: Space = field(default_factory=Space)
    shared: Space = field(default_factory=Space)
    local: Space = field(default_factory=Space)
    body: list[Instruction | str] = field(default_factory=list)  # a string is a label


def _instruction(line: int, text: str) -> Instruction:
    guard, name, operands = (
        re.split(r"\s+", text + " ", maxsplit=2)
        if text[0] == "@"
        else ["", *re.split(r"\s+", text + " ", maxsplit=1)]
    )
    opcode, *modifiers = name.split(".")
    parts = re.findall(r"\{.*?\}|[^,]+", re.sub(r"\s", "", operands))
    return Instruction(line, guard[1:], opcode, tuple(modifiers), tuple(parts))


def _read_body(kernel: Kernel, body: str, first_line: int) -> None:
    """Braces only limit the names of registers, and each is written before it is read."""
    for number, line in enumerate(body.split("\n"), first_line):
        for statement in (part.strip() for part in line.split(";")):
            text = statement.removeprefix("{").strip()
            if text in ("", "}") or text.startswith((".reg ", ".pragma ")):
                continue
            if text.endswith(":"):
                kernel.body.append(text[:-1])
            elif text.startswith((".shared ", ".local ")):
                (kernel.shared if text.startswith(".shared") else kernel.local).declare(text)
            else:
                kernel.body.append(_instruction(number, text))


def kernels(ptx: str) -> Iterator[Kernel]:
    text = re.sub(r"//.*", "", ptx)
    if ".func" in text:
        raise UnknownPtxError("a function that is not inlined")
    for found in re.finditer(
        r"\.entry (\w+)\((.*?)\)(.*?)^\{(.*?)^\}\s*?\n(?=\s*(?:\.visible|\.entry|\Z))",
        text,
        re.S | re.M,
    ):
        limit = re.search(r"\.maxntid (\d+)", found[3])
        kernel = Kernel(found[1], int(limit[1]) if limit else 1024)
        for parameter in filter(str.strip, found[2].split(",")):
            kernel.parameters.declare(parameter)
        _read_body(kernel, found[4], text.count("\n", 0, found.start(4)) + 1)
        yield kernel
