from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, and with no deadline: the first example may have to compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside material (real SAP2000 exports) beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("no ../shared folder")
    return folder


@pytest.fixture
def with_volumes():
    """Read a VTK file with its cells' volumes, signed as VTK 9.7 and later sign them."""
    import pyvista

    def read(path):
        grid = pyvista.read(path).compute_cell_sizes()
        if pyvista.vtk_version_info < (9, 7):  # These count a wedge's corners the other way round.
            grid["Volume"][grid.celltypes == pyvista.CellType.WEDGE] *= -1
        return grid

    return read


def _the_bare_shell_alone(solved, _required, _ranges, _gaps, read):
    from femshell.tower.demands.states import solved_as
    from femshell.tower.schema.nonlinear import nonlinear_keys
    from femshell.tower.schema.variants import Variant, stages

    tower = solved.tower_model.tower
    for name, changes in stages(tower):
        if "liners" in changes:
            variant = Variant(name, dict.fromkeys(nonlinear_keys(tower)) | changes, stage=name)
            yield read(variant, solved_as(solved, variant))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Leave the cracked shell and the added states out of other rules' tests and fixtures."""
    with pytest.MonkeyPatch.context() as patch:
        if not item.get_closest_marker("shell"):
            patch.setattr("femshell.tower.judging.prove", lambda *_, **__: None)
            patch.setattr("femshell.tower.nonlinear.shared_stick.find_weak_places", lambda *_: [])
        if not item.get_closest_marker("states"):
            patch.setattr("femshell.tower.demands.find.added_states", _the_bare_shell_alone)
        return (yield)
