import asyncio
import gc
import weakref

from packetgui.app import gc_tuning
from tests.support.simulation import SimulatedLoop


class Cycle:
    def __init__(self):
        self.itself = self


def test_an_old_cycle_waits_for_the_sweep_and_that_for_the_operator():
    async def scene():
        at_work = True
        collector = asyncio.create_task(gc_tuning.collect_gently(lambda: at_work))
        await asyncio.sleep(1)
        young, old = weakref.ref(Cycle()), weakref.ref(kept := Cycle())
        gc.collect()
        del kept
        gc.collect()
        await asyncio.sleep(2 * gc_tuning.SWEEP_EVERY)
        assert not young() and old()
        at_work = False
        await asyncio.sleep(61)
        assert not old()
        collector.cancel()
        await asyncio.wait([collector])
        assert not gc.get_freeze_count()

    with asyncio.Runner(loop_factory=SimulatedLoop) as runner:
        runner.run(scene())
