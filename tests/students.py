"""Students without browsers: websocket clients that speak Streamlit's protocol to a test server."""

import asyncio
import html
import re
import time
from contextlib import AsyncExitStack, asynccontextmanager
from urllib.parse import urlencode

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

CLASS_SIZE = 30
# It goes through the shared background pool like the others, at a hundredth of their cost.
QUICK_SAMPLER = {"bayes.sampler": "collapsed"}
BOWL_ACTIONS = [
    "Scoop",
    "Mark them",
    "Put back and mix",
    "Scoop again",
    "Mark and mix",
    "Scoop a third time",
    "Reveal",
]
_PATIENCE_SECONDS = 600


class Student:
    def __init__(self, socket):
        self._socket = socket
        self._page = self._page_hash = self._query = ""
        self._values = {}
        self._timer = None
        self.elements = []
        """Those drawn since the latest whole run began."""
        self.heard = b""
        """Every byte received so far."""

    async def open(self, page, **query):
        self._page, self._page_hash, self._query, self._values = page, "", urlencode(query), {}
        return await self.rerun()

    async def press(self, label):
        return await self.rerun(WidgetState(id=self.widget("button", label).id, trigger_value=True))

    async def enter(self, label, number):
        id = self.widget("number_input", label).id
        self._values[label] = WidgetState(id=id, double_value=number)
        return await self.rerun()

    async def rerun(self, *triggers, fragment=""):
        """Runs the page, finds no exception on it, and gives the seconds that it took."""
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = self._page, self._query
        request.rerun_script.page_script_hash = self._page_hash
        request.rerun_script.widget_states.widgets.extend([*self._values.values(), *triggers])
        request.rerun_script.fragment_id, request.rerun_script.is_auto_rerun = fragment, bool(fragment)
        begun = time.perf_counter()
        await self._socket.send(request.SerializeToString())
        await asyncio.wait_for(self._listen(), _PATIENCE_SECONDS)
        seconds = time.perf_counter() - begun
        assert not self.all("exception"), self.all("exception")
        return seconds

    async def idle(self, seconds):
        """Does nothing but what a browser would: keep a progress bar moving."""
        deadline = time.monotonic() + seconds
        while self._timer and time.monotonic() < deadline:
            await asyncio.sleep(self._timer.interval)
            await self.rerun(fragment=self._timer.fragment_id)
        await asyncio.sleep(deadline - time.monotonic())

    async def finish(self):
        """Waits for the slow methods."""
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while self._timer:
                await self.idle(self._timer.interval)

    async def _listen(self):
        while True:
            received = await self._socket.recv()
            message = ForwardMsg.FromString(received)
            self.heard += received
            kind = message.WhichOneof("type")
            assert kind != "page_not_found", self._page
            if message.delta.HasField("new_element"):
                self.elements.append(message.delta.new_element)
            elif kind == "new_session" and not message.metadata.run.fragment_ids:
                self.elements, self._timer = [], None
            elif kind == "navigation":
                self._page_hash = message.navigation.page_script_hash
            elif kind == "auto_rerun":
                self._timer = message.auto_rerun
            elif kind == "page_info_changed":
                self._query = message.page_info_changed.query_string
            elif kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                assert message.script_finished != ForwardMsg.FINISHED_WITH_COMPILE_ERROR
                return

    def all(self, kind):
        return [getattr(element, kind) for element in self.elements if element.HasField(kind)]

    def widget(self, kind, label):
        return next(widget for widget in self.all(kind) if widget.label == label)

    @property
    def text(self):
        bodies = (each.body for kind in ("markdown", "html", "alert") for each in self.all(kind))
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", " ".join(bodies))).split())


@asynccontextmanager
async def attending(server, count=CLASS_SIZE):
    """That many students, all connected at once to a server from `serve`."""
    address = server.url.replace("http", "ws", 1) + "/_stcore/stream"
    settings = {"proxy": None, "max_size": None, "ping_interval": None, "open_timeout": _PATIENCE_SECONDS}
    async with AsyncExitStack() as stack:
        yield [Student(await stack.enter_async_context(connect(address, **settings))) for _ in range(count)]
