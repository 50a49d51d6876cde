import asyncio
import email
import email.policy
import socket

from aiosmtpd.controller import Controller


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """A real SMTP server whose answers a test can choose, or hold back."""

    def __init__(self):
        self.answers, self.seen, self.accepted, self.stalling = {}, [], [], False
        self.port = free_port()
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port)

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.seen.append(message)
        while self.stalling:
            await asyncio.sleep(0.05)
        if answer := self.answers.get(envelope.rcpt_tos[0]):
            return answer
        self.accepted.append(message)
        return "250 OK"
