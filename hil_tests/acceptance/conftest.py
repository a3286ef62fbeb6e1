"""Makes one test of each stretch and each pair of neighbours that the rig under test has."""

from emulator.plugin import rig_of
from emulator.runtime.rigs import new_model


def pytest_generate_tests(metafunc):
    model = new_model(rig_of(metafunc.config))
    if "stretch" in metafunc.fixturenames:
        stretches = [[model.instruments[place.name] for place in each] for each in model.plan.stretches()]
        metafunc.parametrize("stretch", stretches, ids=lambda each: f"{each[0].name} to {each[-1].name}")
    if "bell" in metafunc.fixturenames:
        metafunc.parametrize("bell", model.bells.values(), ids=model.bells)
    if "post" in metafunc.fixturenames:
        metafunc.parametrize("post", model.posts.values(), ids=model.posts)


def pytest_collection_modifyitems(config, items):
    rig = rig_of(config)
    if not (config.getoption("hardware") and (rig.drives or rig.reads)):
        walks = [item for item in items if item.name.startswith("test_every_wire_that_the_tester_has")]
        config.hook.pytest_deselected(items=walks)
        items[:] = [item for item in items if item not in walks]
