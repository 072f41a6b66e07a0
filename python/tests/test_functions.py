import itertools
import re
import tracemalloc
from fractions import Fraction
from pathlib import Path

import hpcsim
import numpy as np
import pytest
from hpcsim import _arguments, _library

ROOT = Path(__file__).parents[2]
HEADERS = "".join(path.read_text() for path in (ROOT / "include/hpcsim").glob("*.h"))
HEADER = re.sub(r"/\*.*?\*/", "", HEADERS, flags=re.S)
random = np.random.default_rng(1)


def letter_of(declaration):
    if "*" in declaration or "callback " in declaration:
        return "s" if "char" in declaration else "p"
    letters = {
        "void": "v",
        "double": "d",
        "int64_t": "l",
        "uint64_t": "L",
        "uint32_t": "I",
        "char": "c",
    }
    return letters.get(declaration.split()[0], "i")


def test_every_function_of_the_header_is_declared_as_there_and_used():
    functions = re.findall(r"^HPC_API ([^(;]*?)(\w+)\(([^)]*)\);", HEADER, re.M)
    source = "".join(path.read_text() for path in Path(hpcsim.__file__).parent.glob("*.py"))
    assert len(functions) == HEADER.count("\nHPC_API") > 50
    for result, name, arguments in functions:
        letters = "".join(letter_of(each) for each in arguments.split(",") if each != "void")
        assert _library.PROTOTYPES[name] == f"{letter_of(result)}:{letters}"
        assert re.search(rf"\bc\.{name}\b", source) or "hpc_transport" in arguments, name


@pytest.mark.parametrize(
    ("enum", "words"),
    [
        ("boundary", _arguments.BOUNDARIES),
        ("integrator", _arguments.INTEGRATORS),
        ("backend", _arguments.BACKENDS),
        ("precision", _arguments.PRECISIONS),
        ("law", _arguments.LAWS),
        ("shift", _arguments.SHIFTS),
        ("topic", _arguments.TOPICS),
        ("field", _arguments.FIELDS),
        ("bonded_law", _arguments.BONDED_LAWS),
        ("term", _arguments.TERMS),
        ("quantity", _arguments.QUANTITIES),
        ("status", _library.STATUSES),
    ],
)
def test_enums_are_those_of_the_header(enum, words):
    body = re.search(rf"enum hpc_{enum} {{(.*?)}}", HEADER, re.S)[1]
    values = re.findall(r"(\w+) =\s+(\d+)", body)
    assert len(values) == len([word for word in words if word])
    assert all(name.lower().endswith(words[int(number)]) for name, number in values)


def layouts(rows, columns):
    def fresh(*shape):
        return random.integers(-9, 9, shape).astype(float)

    yield fresh(rows, columns)
    yield fresh(columns, rows).T
    yield fresh(rows + 2, columns + 3)[1:-1, 2:-1]
    yield fresh(2 * rows, 3 * columns)[::2, ::3]
    yield fresh(rows, columns)[::-1]


@pytest.mark.parametrize(("m", "n", "k"), [(5, 7, 3), (1, 4, 1), (6, 1, 2), (0, 3, 2), (3, 2, 0)])
def test_products_in_any_layout(m, n, k):
    for a, b, out in itertools.product(layouts(m, k), layouts(k, n), layouts(m, n)):
        expected = 2 * a @ b - out
        assert hpcsim.dgemm(a, b, alpha=2, beta=-1, out=out) is out
        assert np.array_equal(out, expected)


def test_products_of_other_types_batches_and_overlaps():
    a, b = random.integers(0, 9, (4, 3, 3)), random.integers(0, 9, (3, 3)).astype(np.float32)
    assert np.array_equal(hpcsim.dgemm(a, b), a @ b)
    assert np.array_equal(hpcsim.dgemm(b, np.broadcast_to(b[0], (3, 3))), b @ np.tile(b[0], (3, 1)))
    square = b.astype(float)
    assert np.array_equal(hpcsim.dgemm(square, square, out=square), b @ b)
    for bad in (np.ones(3), np.ones((4, 3)), np.ones((3, 3), complex)):
        with pytest.raises(hpcsim.Error):
            hpcsim.dgemm(b, bad)


def test_views_are_not_copied():
    a, out = np.ones((600, 600)), np.empty((500, 500), order="F")
    tracemalloc.start()
    hpcsim.dgemm(a.T[:500], a[:, 50:550], out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 and (out == 600).all()


def test_a_plan_keeps_an_operand():
    a, b = random.random((9, 8)), random.random((8, 7))
    plan = hpcsim.Plan(9, 7, 8, a=a.copy())
    assert np.array_equal(plan.run(b=b), hpcsim.dgemm(a, b))
    with pytest.raises(hpcsim.Error, match="does not keep"):
        plan.run(b)


def test_gravity_and_correlation():
    accelerations, potentials = hpcsim.gravity([[0, 0], [3, 4]], [25, 1])
    assert np.allclose(accelerations[1], [-0.6, -0.8]) and np.allclose(potentials, [-0.2, -5])
    assert np.allclose(hpcsim.gravity_field([[0, 0]], 25, [[3, 4]], g=2)[0], [[-1.2, -1.6]])
    assert hpcsim.pearson([1, 2, 3], [6, 4, 2]) == pytest.approx(-1)
    with pytest.raises(hpcsim.Error) as failure:
        hpcsim.pearson([1, 1], [1, 2])
    assert failure.value.status == "numeric"


def test_the_machine():
    assert f"version: '{hpcsim.__version__}'" in (ROOT / "meson.build").read_text()
    assert hpcsim.isa() in hpcsim.explain("isa")
    hpcsim.dgemm_set_kernel(hpcsim.dgemm_kernel_names()[0])
    assert hpcsim.dgemm_kernel().startswith("scalar")
    hpcsim.dgemm_set_kernel(None)
    hpcsim.set_threads(1)
    assert hpcsim.threads() == 1
    hpcsim.set_threads(0)


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", [page.name for page in PAGES if "```python" in page.read_text()])
def test_the_code_of_the_manual_runs(page, tmp_path, monkeypatch, lammps):
    (tmp_path / "Cu_u3.eam").symlink_to(lammps.share / "potentials/Cu_u3.eam")
    monkeypatch.chdir(tmp_path)
    text = next(path for path in PAGES if path.name == page).read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.S | re.M)
    assert blocks
    exec("".join(blocks), {})


def test_a_portable_product_has_the_bits_of_the_loop():
    random = np.random.default_rng(34)
    a, b, c = random.normal(size=(2, 3, 700)), random.normal(size=(700, 2)), np.ones((2, 3, 2))
    expected = 0.1 * c
    for batch, i, j in np.ndindex(c.shape):
        for left, right in zip(0.3 * a[batch, i], b[:, j], strict=True):
            exact = Fraction(left) * Fraction(right) + Fraction(expected[batch, i, j])
            expected[batch, i, j] = float(exact)
    out = np.asfortranarray(c)
    assert (hpcsim.dgemm(a, b, alpha=0.3, beta=0.1, out=out, portable=True) == expected).all()
    with pytest.raises(hpcsim.Error, match="not portable"):
        hpcsim.Plan(2, 2, 2, strassen=True, portable=True)
