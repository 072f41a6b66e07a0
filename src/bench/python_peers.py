"""The benchmark's peers that are Python packages, each at its fastest on one thread.

A request is a line with a task, an XYZ file, a distance and a number of repeats. With 0 repeats
the task is prepared. The answer is the count of pairs or particles, or -1 if a package is absent,
and then the seconds of a repeat and its error, if the task has measured those itself.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version

from gromacs import Gromacs
from planets_peer import FixedSteps, Mergers


def prepare(task: str, path: str, distance: float) -> Callable[[], int]:
    if task in ("whfast", "whfast512", "saba", "trace"):
        return Mergers(path, distance) if task == "trace" else FixedSteps(path, task, distance)
    files = import_module("ase.io")
    atoms = files.read(path)
    points, periodic = atoms.positions, bool(atoms.pbc.all())
    if task == "gromacs":
        return Gromacs(atoms, distance)
    package = {"vesin": "vesin", "images": "vesin", "tree": "scipy"}.get(task, "ase")
    print(package, version(package), file=sys.stderr)
    if package == "vesin":
        finder = import_module("vesin").NeighborList(cutoff=distance, full_list=False, n_threads=1)
        box, wanted = atoms.cell.array, "Pd" if task == "vesin" else "PSD"
        return lambda: len(finder.compute(points, box, periodic, wanted, copy=False)[0])
    if task == "tree":
        tree = import_module("scipy.spatial").cKDTree
        rows = points[:, : atoms.info["dimensions"]].copy()
        sides = atoms.cell.lengths() if periodic else None
        return lambda: len(
            tree(rows, boxsize=sides, balanced_tree=False).query_pairs(
                distance, output_type="ndarray"
            )
        )
    if task == "read":
        return lambda: len(files.read(path))

    def write() -> int:
        files.write(path, atoms)
        return len(atoms)

    return write


def main() -> None:
    tasks: dict[str, Callable[[], int]] = {}
    for request in sys.stdin:
        task, path, distance, repeats = request.split()
        count = 0
        try:
            if repeats == "0":
                tasks[task] = prepare(task, path, float(distance))
        except ImportError:
            count = -1
        for _ in range(int(repeats)):
            count = tasks[task]()
        figures = (getattr(tasks.get(task), name, 0) for name in ("seconds", "error"))
        print(count, *figures, flush=True)


if __name__ == "__main__":
    main()
