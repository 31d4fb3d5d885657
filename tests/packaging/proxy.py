"""Real nginx with deploy/nginx.conf on loopback, and a DNS server that stands in for Docker's."""

import re
import threading
from contextlib import contextmanager
from socketserver import BaseRequestHandler, UDPServer

import httpx
from dnslib import RR, A, DNSRecord

from tests.servers import ROOT, Server, free_port, program


@contextmanager
def serving(server):
    """Run a server of the standard library's in a thread."""
    with server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Lookup(BaseRequestHandler):
    def handle(self):
        data, channel = self.request
        reply = DNSRecord.parse(data).reply()
        if reply.q.qname == "replicas":
            for address in self.server.addresses:
                reply.add_answer(RR("replicas", rdata=A(address), ttl=600))
        channel.sendto(reply.pack(), self.client_address)


class Nginx(Server):
    """The name `replicas` stands for `addresses`, a list that may change, all on `replica_port`."""

    def __init__(self, folder, addresses, replica_port):
        self.dns = UDPServer(("127.0.0.1", 0), Lookup)
        self.dns.addresses = self.addresses = list(addresses)
        port, site = free_port(), (ROOT / "deploy/nginx.conf").read_text()
        moved = {
            "listen 8080": "listen 127.0.0.1:8080",
            "8080": str(port),
            "8081": str(free_port()),
            "replicas:8000": f"replicas:{replica_port}",
            "127.0.0.11": f"127.0.0.1:{self.dns.server_address[1]}",
            "/var/log/nginx": str(folder),
        }
        assert all(text in site for text in moved)
        site = site.replace("listen 8080", moved.pop("listen 8080"))
        site = re.sub("|".join(map(re.escape, moved)), lambda found: moved[found[0]], site)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        top = f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        # As in nginx's image, which logs notices and gives file extensions their types.
        outer = f"{top} error_log stderr notice; http {{ types {{ text/csv csv; }} {paths}"
        (folder / "nginx.conf").write_text(f"{outer}\n{site} }}")
        command = [program("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]
        super().__init__(command, port, folder / "nginx.log")


@contextmanager
def nginx(folder, addresses, replica_port):
    """A running `Nginx`, with a client for it in `http`."""
    proxy = Nginx(folder, addresses, replica_port)
    client = httpx.Client(base_url=proxy.url, timeout=60, trust_env=False)
    with serving(proxy.dns), proxy, client as proxy.http:
        yield proxy
