#!/usr/bin/env python3
"""Copies a folder of SMT-LIB problems with their symbols renamed and their assertions shuffled.

A copy means what its original does, so a prover should give it the same answer. Each problem must have one
`check-sat`, and no `push` or `pop`. A `status.tsv` is copied along.
"""
import argparse
import random
import re
import shutil
from pathlib import Path

TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"(?:[^"]|"")*"|[()]|[^\s()|";]+')
NAMING: set[str] = {"declare-fun", "declare-const", "declare-sort", "define-fun", "define-sort"}


def commands(text: str) -> list[list[str]]:
    found: list[list[str]] = []
    depth: int = 0
    for token in TOKEN.findall(text):
        if token.startswith(";"):
            continue
        if depth == 0:
            found.append([])
        found[-1].append(token)
        depth += (token == "(") - (token == ")")
    return found


def reword(text: str, rng: random.Random) -> str:
    script: list[list[str]] = commands(text)
    names: list[str] = sorted({command[2].strip("|") for command in script if command[1] in NAMING})
    rng.shuffle(names)
    renamed: dict[str, str] = {name: f"r~{number}" for number, name in enumerate(names)}
    last: int = script.index(["(", "check-sat", ")"])
    assertions: list[list[str]] = [command for command in script[:last] if command[1] == "assert"]
    rng.shuffle(assertions)
    ordered: list[list[str]] = [command for command in script[:last] if command[1] != "assert"] + assertions + [script[last]]
    return "".join(" ".join(renamed.get(token.strip("|"), token) for token in command) + "\n" for command in ordered)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    options.out.mkdir(parents=True, exist_ok=True)
    for file in sorted(options.folder.glob("*.smt2")):
        (options.out / file.name).write_text(reword(file.read_text(), rng))
    for status in options.folder.glob("status.tsv"):
        shutil.copyfile(status, options.out / status.name)


if __name__ == "__main__":
    main()
