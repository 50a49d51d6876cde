"""An SMTP server that does no more than append each message to one file."""

import asyncio
import pickle
import socket
import sys

from aiosmtpd.smtp import SMTP


class Sink:
    def __init__(self, file):
        self.file = file

    async def handle_DATA(self, server, session, envelope):
        self.file.write(pickle.dumps((envelope.mail_from, envelope.rcpt_tos, envelope.content)))
        return "250 OK"


def received(path):
    with path.open("rb") as file:
        while file.peek(1):
            yield pickle.load(file)


async def serve(listener, sink):
    server = await asyncio.get_running_loop().create_server(lambda: SMTP(sink, hostname="localhost"), sock=listener)
    await server.serve_forever()


if __name__ == "__main__":
    with open(sys.argv[2], "ab", buffering=0) as mailbox:
        asyncio.run(serve(socket.socket(fileno=int(sys.argv[1])), Sink(mailbox)))
