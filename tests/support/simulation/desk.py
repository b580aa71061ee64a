"""The random work of the trade desk and the test engineer, through the control API."""

from contextlib import suppress
from datetime import timedelta
from typing import get_args

from gateways.control.calls import ControlError
from gateways.faults.fault import Kind
from gateways.storage.folder import StateFolder
from support.simulation.layout import SPARE_SERIES

_FAULT_TERMS = {
    "disconnect": {},
    "delay": {"seconds": 1, "delay_ms": 3, "jitter_ms": 5},
    "split": {"count": 5, "gap_ms": 0.1},
    **{kind: {"count": 2} for kind in ("skip", "repeat", "garble", "reject")},
}


class Desk:
    def __init__(self, world):
        self._world = world
        self._sim = world.sim
        self._random = world.random
        self._checkpoints = {}  # what the clients knew at each
        self._reset = None  # the latest one: its checkpoint, and whether it stands
        self._is_manual = world.sim.changes["clock"]["mode"] == "manual"

    def quote_away(self):
        random = self._random
        bid = random.choice([90, 100, 100, 105, 110, 115])
        quote = {
            "bid": f"{bid / 100:.2f}",
            "ask": f"{(bid + random.choice([5, 15, 20])) / 100:.2f}",
        }
        quote |= {"bid_size": random.randint(1, 20), "ask_size": random.randint(1, 20)}
        sale = {"last": quote["bid"]} if random.random() < 0.3 else {}
        place = {"exchange": random.choice("XZ"), "series": self._series()}
        self._call("POST", "/v1/away", place | quote | sale)

    def set_routing(self):
        behaviour = self._random.choice(["fill", "fill", "partial", "fade", "reject", "silent"])
        body = {"behaviour": behaviour} | ({"fill_size": 2} if behaviour == "partial" else {})
        self._call("PATCH", f"/v1/routing/{self._random.choice('XZ')}", body)

    def halt(self):
        body = {"class": self._random.choice(["XYZ", "ABC", "*"])}
        self._call("POST", "/v1/halts", body | {"regulatory": self._random.random() < 0.8})

    def restore_trading(self):
        for symbol in ("*", *self._world.traffic.symbols):
            self._call("DELETE", f"/v1/halts/{symbol}")
            self._call("POST", "/v1/underlying", {"class": symbol, "last": "100"})
            if self._random.random() < 0.5:
                self._call("POST", "/v1/opening", {"class": symbol, "action": "force"})
        for efid in ("ALPH", "BETA"):
            self._call("POST", f"/v1/risk/{efid}/reset")

    def limit_risk(self):
        random, efid = self._random, self._random.choice(["ALPH", "BETA"])
        if random.random() < 0.15:
            self._call("POST", f"/v1/risk/{efid}/kill", {"keep_gtc": True})
            return
        measure, limit = random.choice([("volume", 60), ("count", 6), ("notional", 9000)])
        terms = {"scope": random.choice(["class", "firm"]), "measure": measure, "limit": limit}
        terms |= random.choice([{}, {"interval": 5}, {"interval": 2, "rolling": True}])
        self._call("PUT", f"/v1/risk/{efid}/limits", {"limits": random.choice([[terms], []])})

    def change_listings(self):
        series, draw = self._random.choice(SPARE_SERIES[:6]), self._random.random()
        if draw < 0.6:
            self._call("POST", "/v1/series", {"series": series})
        elif draw < 0.8:
            self._call("DELETE", f"/v1/series/{series}")
        else:
            renamed = {"series": series.replace("XYZ", "XYZ1"), "multiplier": 150}
            self._call("POST", f"/v1/series/{series}/adjust", renamed)

    def pass_time(self):
        seconds = self._random.choice([0.002, 0.1, 0.5, 3])
        if self._is_manual:
            self._call("POST", "/v1/clock/advance", {"seconds": seconds})
        self._sim.wait(min(seconds, 0.5))

    def move_through_day(self):
        """To the next stop of four. Firms catch up before midnight, when the day is lost."""
        if not self._is_manual:
            return
        day = self._sim.venue.exchange.day
        time = self._sim.get("/v1/status")["time"][11:16]
        if time >= "16:45":
            self._world.settle()
            self._shake_disk()
            self._advance_to(f"{day.date + timedelta(days=1)} {self._random.choice(['03', '08'])}")
        elif time < "09:30":
            self._advance_to(f"{day.date} 10")
            self.restore_trading()
        else:
            self._advance_to(f"{day.date} {'16:05' if time < '16' else '17'}")

    def is_out_of_hours(self):
        exchange = self._sim.venue.exchange
        return not exchange.day.is_trading_time(exchange.catalog.classes["XYZ"])

    def inject_fault(self):
        random, kind = self._random, self._random.choice(get_args(Kind))
        clients = [cable.client for cable in self._world.cables]
        [on_line] = [each["name"] for each in self._sim.changes["ports"] if "physical_port" in each]
        target = on_line if kind == "pull" else random.choice(clients).name
        fault = {"target": target, "kind": kind} | _FAULT_TERMS.get(kind, {"seconds": 0.4})
        fault |= random.choice([{}, {"at": 2}, {"at": 2, "counting": "received"}])
        for client in clients:
            client.is_faulted |= client.name == target and kind in ("skip", "repeat", "garble")
        self._call("POST", "/v1/faults", fault, f"fault {kind}")

    def change_site(self):
        method = "DELETE" if self._sim.venue.sequencer.is_failed_over else "POST"
        body = {"orders_survive": self._random.random() < 0.7}
        self._call(method, "/v1/failover", body, "failover" if method == "POST" else "failback")

    def take_snapshot(self):
        self._shake_disk()
        self._call("POST", "/v1/snapshots")

    def save_checkpoint(self):
        name, saved = f"point{len(self._checkpoints)}", self._world.save()
        self._shake_disk()
        if self._call("POST", "/v1/checkpoints", {"name": name}, "checkpoint"):
            self._checkpoints[name] = saved

    def reset(self):
        """If the venue dies or fails in it, the folder says whether it stands."""
        name = self._random.choice([None, *list(self._checkpoints) * 3])
        folder = StateFolder(self._sim.state)
        number = max(folder.journals()) + 1
        self._shake_disk()
        try:
            self._call("POST", "/v1/reset", {"checkpoint": name})
        finally:
            self._reset = name, number in folder.snapshots()
        if self._reset[1]:
            for cable in self._world.cables:
                self._random.choice([cable.cut, cable.abandon])()

    def follow_reset(self, was_cut_short):
        """Once a venue is running again."""
        if self._reset is not None:
            (name, stands), self._reset = self._reset, None
            self._world.reached["reset cut short"] += was_cut_short
            if stands:
                self._world.go_back(self._checkpoints.get(name))
                self._world.reached["reset to a checkpoint" if name else "reset"] += 1

    def _shake_disk(self):
        disk, draw = self._world.disk, self._random.random()
        if draw < 0.35:
            disk.fuse, disk.fused_kind = self._random.randint(0, 14), ""
        elif draw < 0.45:
            disk.room = self._random.randint(0, 20_000)

    def _advance_to(self, eastern):
        with suppress(ControlError):  # the disk is full
            self._sim.advance_to(eastern)

    def _series(self):
        names = [*self._sim.venue.exchange.catalog.by_name]
        return self._random.choice([*names, "XYZ190215C00100000"])

    def _call(self, method, path, body=None, counted=None):
        """Some are refused, such as a second listing of a series."""
        try:
            self._sim.call(method, path, body)
        except ControlError:
            return False
        self._world.reached[counted or "/".join(path.split("/")[:3])] += 1
        return True
