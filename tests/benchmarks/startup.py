"""The command's wall time beside that of importing SymPy.

python -m tests.benchmarks.startup
"""

import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

ROUNDS = 21
EXACTPH = str(Path(sys.executable).with_name("exactph"))
COMMANDS = {
    'python -c "import sympy"': [sys.executable, "-c", "import sympy"],
    "exactph convert --example horvath-telek": [EXACTPH, "convert", "--example", "horvath-telek"],
    "exactph --help": [EXACTPH, "--help"],
}


def seconds(command):
    start = perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return perf_counter() - start


def main():
    rounds = [[seconds(command) for command in COMMANDS.values()] for _ in range(ROUNDS)]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    print("| Command | median s | ratio |\n| --- | --: | --: |")
    for name, time in zip(COMMANDS, medians, strict=True):
        print(f"| `{name}` | {time:.3f} | {time / medians[0]:.2f} |")


if __name__ == "__main__":
    main()
