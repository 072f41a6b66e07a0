"""How a simulation shows itself in a notebook: a table, and a picture in SVG."""

import html
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ._simulation import Simulation

_SIDE = 320
_MOST_DRAWN = 4000
_COLOURS = ("#3b6fb6", "#e08a2b", "#3d9a5b", "#c8443c", "#8463b5", "#8a6547")


def _picture(sim: "Simulation") -> str:
    """The view down z. Of many particles, an even sample is drawn."""
    if len(sim) == 0:
        return ""
    drawn = np.arange(0, len(sim), -(-len(sim) // _MOST_DRAWN))
    x = sim.positions[drawn]
    order = np.argsort(x[:, -1]) if x.shape[1] == 3 else np.arange(len(x))
    x, radii, species = x[order, :2], sim.radii[drawn][order], sim.species[drawn][order]
    origin, edges = (part[..., :2] for part in sim.get_cell())
    corners = origin + np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) @ edges[:2]
    has_cell = bool(edges[0].any() and edges[1].any())
    everything = np.vstack([x - radii[:, None], x + radii[:, None], corners[: 4 * has_cell]])
    low, high = everything.min(axis=0), everything.max(axis=0)
    scale = 0.94 * _SIDE / (float((high - low).max()) or 1.0)
    places, outline = (_SIDE / 2 + (p - (low + high) / 2) * [scale, -scale] for p in (x, corners))
    least = min(4.0, max(1.2, 0.25 * _SIDE / len(x) ** 0.5))
    shapes = [
        f'<circle cx="{cx:.1f}" cy="{cy:.1f}" r="{max(least, scale * radius):.1f}" '
        f'fill="{_COLOURS[kind % len(_COLOURS)]}"/>'
        for (cx, cy), radius, kind in zip(places, radii, species, strict=True)
    ]
    if has_cell:
        points = " ".join(f"{cx:.1f},{cy:.1f}" for cx, cy in outline)
        shapes.append(f'<polygon points="{points}" fill="none" stroke="grey"/>')
    return f'<svg width="{_SIDE}" height="{_SIDE}">{"".join(shapes)}</svg>'


def as_html(sim: "Simulation") -> str:
    """Nothing is shown that needs the forces, which may be costly or call the user's code."""
    info = sim.describe()
    names = [sim.species_name(int(k)) or str(k) for k in np.unique(sim.species)[:8]]
    rows = {
        "particles": f"{info.count} in {info.dim} dimensions",
        "species": ", ".join(names),
        "boundaries": ", ".join(info.boundary),
        "integrator": f"{info.integrator}, dt = {info.dt:g}",
        "step": f"{info.steps}, at time {sim.time:g}",
        "kinetic energy": f"{sim.kinetic_energy:g}",
        "back end": info.backend,
    }
    table = "".join(f"<tr><th>{k}</th><td>{html.escape(v)}</td></tr>" for k, v in rows.items())
    return f'<div style="display:flex;gap:2em"><table>{table}</table>{_picture(sim)}</div>'
