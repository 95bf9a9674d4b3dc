"""An event loop that jumps to its next timer instead of sleeping."""

import asyncio
import selectors


class _JumpingSelector(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout=None):
        assert timeout is not None, "nothing is left to wait for"
        self.now += timeout
        return []


class SimulatedLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._jumper = _JumpingSelector()
        super().__init__(self._jumper)
        self._errors = []
        self.set_exception_handler(lambda _, context: self._errors.append(context))

    def time(self):
        return self._jumper.now

    def run_in_executor(self, executor, function, *arguments):
        async def inline():
            return function(*arguments)

        return self.create_task(inline())

    def skip(self, seconds):
        """Nothing runs meanwhile, as in a computer that sleeps."""
        self._jumper.now += seconds

    def wait(self, seconds):
        self.run_until_complete(asyncio.sleep(seconds))

    def until(self, condition, limit=120):
        self.run_until_complete(until(condition, limit))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        cancel_all(self)
        self.close()
        assert not self._errors, self._errors


def cancel_all(loop):
    while tasks := asyncio.all_tasks(loop):
        for task in tasks:
            task.cancel()
        loop.run_until_complete(asyncio.wait(tasks))


async def until(condition, limit):
    clock = asyncio.get_running_loop().time
    end = clock() + limit
    while not condition():
        assert clock() < end, f"still waiting after {limit} s"
        await asyncio.sleep(0.01)
