"""Carries a client's bytes in random pieces, and loses those in flight when a connection ends."""


class Cable:
    def __init__(self, client, random):
        self.client = client
        self.link = None
        self._random = random
        self._arriving = b""

    def plug(self, sim, is_secondary=False):
        self._arriving = b""
        self.link = sim.link(self.client.name, is_secondary)
        self.client.connect()
        sim.run_callbacks()

    def cut(self):
        link, self.link = self.link, None
        self.client.disconnect()
        if link is not None:
            link.drop()

    def abandon(self):
        """The venue's end stays open until it gives up."""
        self.link = None
        self.client.disconnect()

    def carry(self, is_whole=False):
        """True if anything happened."""
        client, link = self.client, self.link
        if link is None:
            return False
        sent, client.out = self._split(client.out, is_whole)
        if sent:
            link.send(sent)
        self._arriving += link.receive()
        arrived, self._arriving = self._split(self._arriving, is_whole)
        client.receive(arrived)
        if client.wants_to_close or link.is_closing() or (link.is_closed and not self._arriving):
            self.cut()
            return True
        return bool(sent or arrived)

    def _split(self, data, is_whole):
        is_whole = is_whole or self._random.random() < 0.7
        end = len(data) if is_whole else self._random.randint(0, len(data))
        return data[:end], data[end:]
