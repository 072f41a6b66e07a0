"""Translates PTX to C, with a function for each kernel.

usage: translate.py FOLDER_WITH_PTX OUTPUT...
The kernels are dealt out over the outputs, so that they can be compiled at the same time.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from ptx_instructions import Translator, is_double_operation
from ptx_syntax import Instruction, Kernel, UnknownPtxError, kernels


def basic_blocks(kernel: Kernel) -> Iterator[list[Instruction] | str]:
    block: list[Instruction] = []
    for item in kernel.body:
        if isinstance(item, Instruction):
            block.append(item)
        if isinstance(item, str) or item.opcode in ("bra", "ret"):
            yield block
            block = []
        if isinstance(item, str):
            yield item
    yield block


def translate(kernel: Kernel, function: str) -> str:
    translator, lines = Translator(kernel), []
    for block in basic_blocks(kernel):
        if isinstance(block, str):
            lines.append(block.replace("$", "") + ":;")
        elif block:
            lines.append(f"count(t, {len(block)}, {sum(map(is_double_operation, block))});")
            lines += map(translator.statement, block)
    registers = len(translator.registers)
    if translator.waits:
        lines = ["switch (t->resumes_at) { case 0:;", *lines, "}"]
    else:
        lines.insert(0, "u64 " + ", ".join(f"r{k}" for k in range(registers + 1)) + ";")
    parameters = ", ".join(f"{{{at}, {size}}}" for at, size in kernel.parameters.symbols.values())
    sizes = (
        kernel.most_threads,
        kernel.shared.size,
        kernel.local.size,
        registers * translator.waits,
        kernel.parameters.size,
    )
    facts = ", ".join([f'"{kernel.name}"', *map(str, sizes), f"{{{parameters or '{0}'}}}"])
    head = f"static thread_state {function}(gpu_thread *t) {{"
    return "\n".join([head, *lines, "return FINISHED; }", f"DEFINE_KERNEL({function}, {facts})"])


def main() -> None:
    folder, *outputs = (Path(word) for word in sys.argv[1:])
    # With several architectures, the first is the one that the runner claims to be.
    ptx = min(folder.glob("*.ptx"), key=lambda path: (len(path.name), path.name))
    try:
        functions = [
            translate(kernel, f"kernel_{k}") for k, kernel in enumerate(kernels(ptx.read_text()))
        ]
    except UnknownPtxError as error:
        sys.exit(f"{ptx}: unknown PTX: {error}")
    functions.sort(key=len)
    for k, output in enumerate(outputs):
        output.write_text(
            "\n".join(['#include "gpu/machine.h"', *functions[k :: len(outputs)], ""])
        )


if __name__ == "__main__":
    main()
