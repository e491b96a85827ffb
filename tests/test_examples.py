import subprocess
import sys

from helpers import EXAMPLES


def run(name):
    command = [sys.executable, EXAMPLES / name]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def test_a_rule_and_a_matroid_from_outside():
    output = run("extend.py")
    assert "The jobs are a matroid" in output
    assert "OPM share-of-threshold: pass" in output
    assert "FAIL" not in output
