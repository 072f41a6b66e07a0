"""One PTX instruction as a C statement, in the terms of machine.h. Registers hold raw bits."""

import re
from collections.abc import Callable

from ptx_syntax import Instruction, Kernel, UnknownPtxError

SPECIAL_REGISTERS = {
    "%tid.x": "t->index",
    "%ctaid.x": "t->block",
    "%ntid.x": "t->launch->threads",
    "%nctaid.x": "t->launch->blocks",
    "%laneid": "(t->index % WARP)",
    "%lanemask_ge": "(UINT32_MAX << t->index % WARP)",
}
OPERATORS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "/",
    "rem": "%",
    "and": "&",
    "or": "|",
    "xor": "^",
}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
ROUNDINGS = {"rni": "rint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
# These only order accesses or pass time, and threads here take turns.
WITHOUT_EFFECT = ("membar", "fence", "nanosleep", "griddepcontrol")
WAITING = ("bar", "vote", "shfl")


def bits(kind: str) -> int:
    return 32 if kind == "pred" else int(kind[1:])


def c_type(kind: str) -> str:
    return f"u{bits(kind)}" if kind == "pred" or kind[0] == "b" else kind


def members(operand: str) -> list[str]:
    return operand.strip("{}").split(",")


def is_double_operation(i: Instruction) -> bool:
    """What a consumer card gives to its few double units, conversions of 64 bits included."""
    if i.opcode == "cvt":
        return "f64" in i.modifiers or (
            "f32" in i.modifiers and bool({"s64", "u64"} & {*i.modifiers})
        )
    return "f64" in i.modifiers and i.opcode not in ("ld", "st", "mov", "selp")


class Translator:
    """For the instructions of one kernel."""

    def __init__(self, kernel: Kernel) -> None:
        self.offsets = {
            name: offset
            for space in (kernel.parameters, kernel.shared, kernel.local)
            for name, (offset, _) in space.symbols.items()
        }
        self.waits = any(isinstance(i, Instruction) and i.opcode in WAITING for i in kernel.body)
        self.registers: dict[str, int] = {}
        self.resumptions = 0
        self.i = Instruction(0, "", "", (), ())

    def register(self, name: str) -> str:
        if not re.fullmatch(r"%?[A-Za-z]+\d*", name):
            raise UnknownPtxError(f"the operand {name}")
        number = self.registers.setdefault(name, len(self.registers))
        return f"t->registers[{number}]" if self.waits else f"r{number}"

    def raw(self, operand: str) -> str:
        if operand[:2] in ("0f", "0d"):
            return f"0x{operand[2:]}ULL"
        if re.match(r"-?\d", operand):
            return operand.rstrip("U") + "ULL"
        if operand in self.offsets:
            return str(self.offsets[operand])
        return SPECIAL_REGISTERS.get(operand) or self.register(operand)

    def value(self, operand: str, kind: str) -> str:
        if kind == "pred":
            return f"({self.raw(operand.lstrip('!'))} {'==' if operand[0] == '!' else '!='} 0)"
        return (
            f"as_{kind}({self.raw(operand)})"
            if kind[0] == "f"
            else f"({c_type(kind)}){self.raw(operand)}"
        )

    def assign(self, register: str, kind: str, expression: str) -> str:
        cast = f"bits_of_{kind}" if kind[0] == "f" else f"({c_type(kind)})"
        return "" if register == "_" else f"{self.register(register)} = {cast}({expression});"

    @property
    def kind(self) -> str:
        return self.i.modifiers[-1]

    def source(self, number: int, kind: str = "") -> str:
        return self.value(self.i.operands[number], kind or self.kind)

    def result(self, expression: str, kind: str = "") -> str:
        return self.assign(self.i.operands[0], kind or self.kind, expression)

    def allow(self, *modifiers: str) -> None:
        """Beside the types."""
        for modifier in self.i.modifiers:
            if modifier not in modifiers and not re.fullmatch(
                r"[bsu](8|16|32|64)|f32|f64|pred", modifier
            ):
                raise UnknownPtxError(f"the modifier {modifier}")

    def wait(self, reason: str, mask: str = "0", value: str = "0") -> str:
        """The function returns, and goes on from here when it is called again."""
        self.resumptions += 1
        n = self.resumptions
        leave = f"t->mask = {mask}; t->posted = {value}; t->resumes_at = {n}; return {reason};"
        return f"{leave} case {n}:;"

    def access(self) -> str:
        self.allow(
            "param",
            "local",
            "shared",
            "global",
            "nc",
            "v2",
            "v4",
            "volatile",
            "relaxed",
            "gpu",
            "add",
            "min",
            "max",
        )
        i, unsigned = self.i, self.kind.replace("f", "u")
        space = next((s for s in ("param", "local", "shared") if s in i.modifiers), "global")
        data, place = (i.operands[1], i.operands[0]) if i.opcode == "st" else i.operands[:2]
        base, _, offset = place.strip("[]").partition("+")
        how = {"ld": "READS", "st": "WRITES", "atom": "READS | WRITES | ATOMIC"}[i.opcode]
        how += " | ATOMIC" if {"volatile", "relaxed"} & {*i.modifiers} else ""
        size = bits(self.kind) // 8 * len(members(data))
        address = f"{self.raw(base)} + {offset or 0}"
        code = f"{c_type(unsigned)} *p = in_{space}(t, {address}, {size}, {how}, {i.line});"
        if i.opcode == "atom":
            self.allow("global", "add", "min", "max", "u32", "u64")
            new = {"add": "old + x", "min": "x < old ? x : old", "max": "x > old ? x : old"}[
                i.modifiers[-2]
            ]
            code += f" {c_type(self.kind)} old = *p, x = {self.source(2)}; *p = {new};"
            return code + self.result("old")
        for k, name in enumerate(members(data)):
            code += (
                f" p[{k}] = {self.raw(name)};"
                if i.opcode == "st"
                else self.assign(name, unsigned, f"p[{k}]")
            )
        return code

    def move(self) -> str:
        self.allow("to", "global")
        to, given = (members(operand) for operand in self.i.operands)
        read, written = bits(self.kind) // len(given), bits(self.kind) // len(to)
        whole = " | ".join(
            f"(u64){self.value(part, f'u{read}')} << {k * read}" for k, part in enumerate(given)
        )
        return "".join(
            self.assign(part, f"u{written}", f"({whole}) >> {k * written}")
            for k, part in enumerate(to)
        )

    def compare(self) -> str:
        test, a, b = self.i.modifiers[0], self.source(1), self.source(2)
        self.allow(*COMPARISONS, *(name + "u" for name in COMPARISONS), "nan", "num")
        if self.kind[0] != "f":
            return self.result(f"{a} {COMPARISONS[test]} {b}", "pred")
        unordered = f"isunordered({a}, {b})"
        if test in ("nan", "num"):
            return self.result(f"{unordered} == {int(test == 'nan')}", "pred")
        return self.result(
            f"{unordered} ? {int(len(test) == 3)} : {a} {COMPARISONS[test[:2]]} {b}", "pred"
        )

    def convert(self) -> str:
        self.allow("rn", *ROUNDINGS)
        to, rounded = (
            self.i.modifiers[-2],
            f"{ROUNDINGS.get(self.i.modifiers[0], '')}({self.source(1)})",
        )
        saturates = self.kind[0] == "f" and to[0] != "f"
        return self.result(
            f"saturate_{to}({rounded})" if saturates else f"({c_type(to)}){rounded}", to
        )

    def with_carry(self) -> str:
        self.allow("cc")
        unsigned, sign = f"u{bits(self.kind)}", OPERATORS[self.i.opcode[:3]]
        carried = "t->carry" if self.i.opcode.endswith("c") else "0"
        a, b = self.source(1, unsigned), self.source(2, unsigned)
        code = f"u128 all = (u128){a} {sign} {b} {sign} {carried};"
        return (
            code
            + f"t->carry = all >> {bits(self.kind)} & 1;" * ("cc" in self.i.modifiers)
            + self.result("all")
        )

    def real(self) -> str:
        opcode, suffix = self.i.opcode, "f" * (self.kind == "f32")
        x = [self.source(k) for k in range(1, len(self.i.operands))]
        self.allow("approx" if opcode == "rsqrt" else "rn")
        if opcode in ("add", "sub", "mul") and "rn" not in self.i.modifiers:
            raise UnknownPtxError("without a rounding it may be contracted into a multiply-add")
        if opcode in OPERATORS:
            return self.result(f" {OPERATORS[opcode]} ".join(x))
        functions = {
            "fma": "fma",
            "sqrt": "sqrt",
            "abs": "fabs",
            "max": "fmax",
            "min": "fmin",
            "copysign": "copysign",
            "rsqrt": "rough_rsqrt",
        }
        prefix = {"neg": "-", "rcp": "1 / "}.get(opcode) or functions[opcode] + suffix
        return self.result(f"{prefix}({', '.join(x[::-1] if opcode == 'copysign' else x)})")

    def product(self) -> str:
        self.allow("lo", "hi", "wide")
        wide = f"{self.kind[0]}{2 * bits(self.kind)}"
        to = wide if "wide" in self.i.modifiers else self.kind
        shift = bits(self.kind) if "hi" in self.i.modifiers else 0
        product = f"({wide}){self.source(1)} * {self.source(2)} >> {shift}"
        return self.result(
            f"({product}) + {self.source(3, to) if self.i.opcode == 'mad' else 0}", to
        )

    def integer(self) -> str:
        self.allow("l", "wrap")
        opcode, a, width = self.i.opcode, self.source(1), bits(self.kind)
        s = self.source
        if opcode in OPERATORS:
            return self.result(f"{a} {OPERATORS[opcode]} {s(2)}")
        formulas: dict[str, Callable[[], str]] = {
            "min": lambda: f"{a} < {s(2)} ? {a} : {s(2)}",
            "max": lambda: f"{a} > {s(2)} ? {a} : {s(2)}",
            "abs": lambda: f"{a} < 0 ? -{a} : {a}",
            "neg": lambda: f"-{a}",
            "not": lambda: f"!{a}" if self.kind == "pred" else f"~{a}",
            "shl": lambda: f"{s(2, 'u32')} < {width} ? {a} << {s(2, 'u32')} : 0",
            "shr": lambda: f"{s(2, 'u32')} < {width} ? {a} >> {s(2, 'u32')} : -({a} < 0)",
            "shf": lambda: f"((u64){s(2)} << 32 | {a}) << {s(3)} % 32 >> 32",
            "bfi": lambda: f"insert_bits({a}, {s(2)}, {s(3, 'u8')}, {s(4, 'u8')})",
            "bfe": lambda: f"extract_{self.kind[0]}({a}, {s(2, 'u8')}, {s(3, 'u8')})",
            "brev": lambda: f"reverse_bits({a}, {width})",
            "clz": lambda: f"{a} ? __builtin_clzll({a}) - {64 - width} : {width}",
            "popc": lambda: f"__builtin_popcountll({a})",
        }
        return self.result(formulas[opcode]())

    def cooperate(self) -> str:
        i = self.i
        if i.name == "bar.sync" and i.operands == ("0",):
            return self.wait("AT_BARRIER")
        if i.name == "bar.warp.sync":
            return self.wait("AT_WARP", self.source(0, "u32"))
        if i.opcode == "vote":
            test = {"all": " == t->mask", "any": " != 0", "ballot": ""}[i.modifiers[1]]
            return self.wait(
                "AT_WARP", self.source(2, "u32"), self.source(1, "pred")
            ) + self.result("ballot(t)" + test)
        to, _, valid = i.operands[0].partition("|")
        sign = {"shfl.sync.up.b32": -1, "shfl.sync.down.b32": 1}[i.name]
        lane = f"shuffled_lane(t, {sign} * (int)({self.source(2)} % WARP), {self.source(3)})"
        return (
            self.wait("AT_WARP", self.source(4), self.source(1))
            + f"const int lane = {lane};"
            + self.assign(valid or "_", "pred", "lane >= 0")
            + self.assign(to, "b32", "lane >= 0 ? t->received[lane] : t->posted")
        )

    def unguarded(self) -> str:
        i = self.i
        if i.opcode in WITHOUT_EFFECT:
            return ""
        if i.opcode == "bra":
            return f"goto {i.operands[0].replace('$', '')};"
        if i.opcode == "ret":
            return "return FINISHED;"
        if i.opcode == "selp":
            return self.result(f"{self.source(3, 'pred')} ? {self.source(1)} : {self.source(2)}")
        if i.opcode in WAITING:
            return self.cooperate()
        if i.opcode in ("ld", "st", "atom"):
            return self.access()
        if i.opcode == "mov" or i.name == "cvta.to.global.u64":
            return self.move()
        if i.opcode in ("setp", "cvt"):
            return self.compare() if i.opcode == "setp" else self.convert()
        if i.opcode in ("addc", "subc") or "cc" in i.modifiers:
            return self.with_carry()
        if self.kind[0] == "f":
            return self.real()
        return self.product() if i.opcode in ("mul", "mad") else self.integer()

    def statement(self, instruction: Instruction) -> str:
        self.i = instruction
        try:
            code = self.unguarded()
        except (KeyError, IndexError, ValueError, UnknownPtxError) as error:
            raise UnknownPtxError(f"line {instruction.line}: {instruction.name}: {error}") from None
        guard = f"if {self.value(instruction.guard, 'pred')} " if instruction.guard else ""
        return f"{guard}{{ {code} }}"
