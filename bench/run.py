#!/usr/bin/env python3
"""Times Coppice on its generated families beside the peers that are installed, and draws the results.

Times are processor seconds of the whole process. A solver that runs out of time on a family is not given its larger
sizes. The exit status is 1 if Coppice gave a wrong answer.
"""
import argparse
import math
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

FAMILIES: dict[str, list[int]] = {
    "search": [2, 4, 8, 16, 32, 48],
    "delete": [1, 2, 3, 4, 6, 8, 12],
    "storecomm": [30, 120, 240],
    "swap": [6, 10, 14],
    "storeinv": [6, 14, 20],
    "ios": [15, 40, 100],
    "queue": [30, 90],
    "circular-queue": [12, 30, 90],
}
# A peer's variable for its path, its program, its flags and the format that it reads.
PEERS: dict[str, tuple[str, str, list[str], str]] = {
    "z3": ("COPPICE_Z3", "z3", [], "smtlib"),
    "cvc5": ("COPPICE_CVC5", "cvc5", ["--full-saturate-quant"], "smtlib"),
    "Yices": ("COPPICE_YICES", "yices-smt2", [], "smtlib"),
    "E": ("COPPICE_EPROVER", "eprover", ["--auto", "-s"], "tptp"),
}
SUFFIXES: dict[str, str] = {"smtlib": ".smt2", "tptp": ".p"}
COLOURS: list[str] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
ANSWER = re.compile(r"^(unsat|sat)$|SZS status (Theorem|Unsatisfiable|CounterSatisfiable|Satisfiable)", re.M)

Solvers = dict[str, tuple[list[str], str]]
Times = dict[tuple[str, bool, int], dict[str, float]]
Series = dict[str, list[tuple[float, float]]]


def timed(command: list[str], limit: float) -> tuple[bool | None, float]:
    """Whether the solver found the problem satisfiable, if it answered, and its seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    try:
        text: str = subprocess.run(command, capture_output=True, text=True, timeout=limit).stdout
    except subprocess.TimeoutExpired:
        text = ""
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    found = None if "(error" in text else ANSWER.search(text)
    seconds: float = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return found and (found[1] or found[2]) in ("sat", "CounterSatisfiable", "Satisfiable"), seconds


def measure(coppice: str, solvers: Solvers, limit: float, folder: Path) -> tuple[Times, bool]:
    times: Times = {}
    all_right: bool = True
    print(f"{'problem':28}" + "".join(f"{name:>9}" for name in solvers))
    for family, invalid in ((family, invalid) for family in FAMILIES for invalid in (False, True)):
        running: Solvers = dict(solvers)
        for size in FAMILIES[family]:
            row = times[family, invalid, size] = {}
            for name, (command, language) in list(running.items()):
                file: Path = folder / f"problem{SUFFIXES[language]}"
                generate: list[str] = [coppice, "generate", family, str(size), "--format", language]
                file.write_bytes(subprocess.check_output(generate + ["--invalid"] * invalid))
                satisfiable, seconds = timed([*command, str(file)], limit)
                if satisfiable == invalid:
                    row[name] = seconds
                    continue
                del running[name]
                if satisfiable is not None:
                    print(f"wrong answer from {name}", file=sys.stderr)
                    all_right &= name != "Coppice"
            cells: str = "".join(f"{row[name]:9.3f}" if name in row else f"{'-':>9}" for name in solvers)
            print(f"{f'{family} {size}' + ' --invalid' * invalid:28}{cells}", flush=True)
    print(f"{'solved':28}" + "".join(f"{sum(name in row for row in times.values()):9}" for name in solvers))
    return times, all_right


def panel(left: int, top: int, title: str, across: str, series: Series, limit: float) -> str:
    """Seconds on a logarithmic axis, in a box of 420 by 300."""
    widest: float = max((x for points in series.values() for x, _ in points), default=1)
    decades = range(-3, math.ceil(math.log10(limit)) + 1)

    def place(x: float, seconds: float) -> tuple[float, float]:
        height: float = (math.log10(max(seconds, 0.001)) - decades[0]) / (len(decades) - 1)
        return round(60 + 340 * x / widest, 1), round(250 - 215 * height, 1)

    parts: list[str] = [f'<g transform="translate({left},{top})" text-anchor="middle">']
    parts.append(f'<text x="230" y="20" font-weight="bold">{title}</text><text x="230" y="288">{across}</text>')
    parts.append('<text transform="translate(14,140) rotate(-90)">processor seconds</text>')
    for decade in decades:
        y: float = place(0, 10**decade)[1]
        parts.append(f'<path d="M60 {y}H400" stroke="#ddd"/><text x="54" y="{y + 4}" text-anchor="end">{10**decade:g}</text>')
    for x in range(0, int(widest) + 1, math.ceil(widest / 6)):
        parts.append(f'<text x="{place(x, 1)[0]}" y="268">{x}</text>')
    for colour, points in zip(COLOURS, series.values()):
        corners: list[tuple[float, float]] = [place(*point) for point in points]
        line: str = " ".join(f"{x},{y}" for x, y in corners)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        parts.extend(f'<circle cx="{x}" cy="{y}" r="2" fill="{colour}"/>' for x, y in corners)
    return "\n".join(parts) + "</g>"


def write_svg(path: Path, width: int, height: int, panels: list[str], names: list[str]) -> None:
    legend: list[str] = [
        f'<path d="M{60 + 75 * at} {height + 10}h14" stroke="{COLOURS[at]}" stroke-width="3"/>'
        f'<text x="{78 + 75 * at}" y="{height + 14}">{name}</text>'
        for at, name in enumerate(names)
    ]
    head: str = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height + 28}" font-family="sans-serif" font-size="12">'
    path.write_text("\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *panels, *legend, "</svg>\n"]))


def draw(times: Times, names: list[str], limit: float, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    cactus: Series = {name: list(enumerate(sorted(row[name] for row in times.values() if name in row), 1)) for name in names}
    title: str = f"{len(times)} generated problems"
    write_svg(out / "cactus.svg", 420, 300, [panel(0, 0, title, "problems solved, quickest first", cactus, limit)], names)
    panels: list[str] = []
    for line, family in enumerate(["search", "delete"]):
        for invalid in (False, True):
            rows = [(size, times[family, invalid, size]) for size in FAMILIES[family]]
            growth: Series = {name: [(size, row[name]) for size, row in rows if name in row] for name in names}
            title = f"{family.title()}, {'faulty' if invalid else 'right'}"
            panels.append(panel(420 * invalid, 300 * line, title, "cells of the list", growth, limit))
    write_svg(out / "growth.svg", 840, 600, panels, names)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coppice", default="target/release/coppice", help="the binary to time")
    parser.add_argument("--limit", type=float, default=3, help="seconds a problem (3)")
    parser.add_argument("--out", type=Path, default=Path("target/bench"), help="the folder for the plots")
    options = parser.parse_args()
    solvers: Solvers = {"Coppice": ([options.coppice, "--jobs", "1"], "smtlib")}
    for name, (variable, program, flags, language) in PEERS.items():
        if path := shutil.which(os.environ.get(variable, program)):
            solvers[name] = ([path, *flags], language)
    with tempfile.TemporaryDirectory() as folder:
        times, all_right = measure(options.coppice, solvers, options.limit, Path(folder))
    draw(times, list(solvers), options.limit, options.out)
    return 0 if all_right else 1


if __name__ == "__main__":
    sys.exit(main())
