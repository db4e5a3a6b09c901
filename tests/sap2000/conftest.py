import csv
import json

import numpy as np
import pytest

from femshell.cli import main


class Outcome:
    """What `femshell run` left in its folder."""

    def __init__(self, folder):
        self.folder = folder
        self.document = json.loads((folder / "results.json").read_text("utf-8"))
        self.warnings = "\n".join(self.document["warnings"])
        self.periods = [mode["period"] for mode in self.document["modes"]]

    def rows(self, table, **keys):
        """Return the last six columns of the rows that have these values."""
        with (self.folder / f"{table}.csv").open(encoding="utf-8-sig") as file:
            rows = [r for r in csv.DictReader(file) if all(r[k] == str(v) for k, v in keys.items())]
        return np.array([list(row.values())[-6:] for row in rows], dtype=float)

    def moved(self, joint, case="P"):
        (row,) = self.rows("joint_displacements", case=case, joint=joint)
        return row

    def reaction(self, joint, case="P"):
        (row,) = self.rows("joint_reactions", case=case, joint=joint)
        return row

    def base(self, case="P"):
        return np.array(self.document["cases"][case]["base"])


@pytest.fixture
def run(tmp_path):
    """Run a file, or the parts of a text that lacks only its last line."""

    def run(*parts):
        path = _file(tmp_path, parts)
        assert main(["run", str(path), "--out", str(tmp_path / "out"), "--no-report"]) == 0
        return Outcome(tmp_path / "out")

    return run


@pytest.fixture
def refusal(tmp_path, capsys):
    """Return the message of a run that must end with status 2."""

    def refusal(*parts):
        path = _file(tmp_path, parts)
        assert main(["run", str(path), "--out", str(tmp_path / "none"), "--no-report"]) == 2
        assert not (tmp_path / "none" / "results.json").exists()
        return capsys.readouterr().err

    return refusal


def _file(folder, parts):
    if not isinstance(parts[0], str | bytes):
        return parts[0]
    data = parts[0] if isinstance(parts[0], bytes) else "\n".join([*parts, "END TABLE DATA\n"])
    (folder / "model.s2k").write_bytes(data if isinstance(data, bytes) else data.encode())
    return folder / "model.s2k"
