"""GROMACS on a Lennard-Jones liquid, with one thread and its own choice of list and kernel."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

# With epsilon and the mass at 1, this length in nm is also the unit of time in ps.
SIGMA = 0.34
STEPS = 400

TOPOLOGY = """[ defaults ]
1 2
[ atomtypes ]
A 1 0 A {sigma} 1
[ moleculetype ]
A 0
[ atoms ]
1 A 1 A A 1
[ system ]
melt
[ molecules ]
A {count}
"""
SETTINGS = """nsteps = {steps}
dt = {dt}
continuation = yes
rvdw = {cutoff}
rcoulomb = {cutoff}
nstcalcenergy = {steps}
nstlog = {steps}
comm-mode = none
"""


class Gromacs:
    def __init__(self, atoms: Any, cutoff: float) -> None:
        self.program = Path(sys.prefix) / "gromacs/bin/gmx"
        if not self.program.exists():
            raise ImportError("GROMACS")
        self.folder = tempfile.TemporaryDirectory()
        velocities = atoms.arrays["velo"]
        self.count, self.kinetic = len(atoms), 0.5 * (velocities**2).sum()
        blocks = {"POSITIONRED": SIGMA * atoms.positions, "VELOCITYRED": velocities}
        blocks["BOX"] = [SIGMA * atoms.cell.lengths()]
        start = "TITLE\nmelt\nEND\n" + "".join(
            f"{name}\n" + "".join(f"{x:15.9f}{y:15.9f}{z:15.9f}\n" for x, y, z in rows) + "END\n"
            for name, rows in blocks.items()
        )
        files = {
            "start.g96": start,
            "topol.top": TOPOLOGY.format(sigma=SIGMA, count=self.count),
            "grompp.mdp": SETTINGS.format(steps=STEPS, dt=0.005 * SIGMA, cutoff=cutoff * SIGMA),
        }
        for name, text in files.items():
            Path(self.folder.name, name).write_text(text)
        self.call("grompp -c start.g96 -maxwarn 3")
        found = re.findall(r"(?:GROMACS version|SIMD instructions): *(\S+)", self.call("--version"))
        print("GROMACS", *found, file=sys.stderr)
        self.seconds = 0.0

    def call(self, words: str) -> str:
        command = [str(self.program), "-nobackup", *words.split()]
        return subprocess.run(
            command, cwd=self.folder.name, capture_output=True, text=True, check=True
        ).stdout

    def __call__(self) -> int:
        """Sets the seconds of a step by GROMACS's own clock, which leaves out its start."""
        self.call("mdrun -ntmpi 1 -ntomp 1 -nb cpu -noconfout")
        log = Path(self.folder.name, "md.log").read_text()
        self.seconds = float(re.findall(r"Time: +\S+ +(\S+)", log)[0]) / (STEPS + 1)
        names, values = re.findall(r"(.*Kinetic En.*)\n(.*)", log)[1]
        kinetic = float(values.split()[names.index("Kinetic") // 15])
        return self.count if abs(kinetic / self.kinetic - 1) < 0.05 else 0
