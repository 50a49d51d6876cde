"""A person at Flask's test client, who fills in the forms that the pages really hold."""

import time

from bs4 import BeautifulSoup


class Visitor:
    def __init__(self, app, actor=None, language="en"):
        self.client = app.test_client()
        self.client.set_cookie("language", language)
        if actor:
            with self.client.session_transaction() as session:
                session.update(_user_id=f"{actor.id}:0", since=time.time())

    def page(self, path):
        response = self.client.get(path, follow_redirects=True)
        assert response.status_code == 200
        return BeautifulSoup(response.text, "html.parser")

    def form(self, path):
        """The values that a browser would send for the page's first form, untouched."""
        values = {}
        for field in self.page(path).select_one("main form:not(#scanner)").select("[name]"):
            if field.name == "select":
                values[field["name"]] = (field.select_one("[selected]") or field.option)["value"]
            elif field.get("type") != "checkbox" or field.has_attr("checked"):
                values[field["name"]] = field.get("value", "")
        return values

    def submit(self, path, **values):
        return self.client.post(path, data=self.form(path) | values)

    def csrf_token(self):
        return self.form("/ivs/login")["csrf_token"]


def errors(response):
    assert response.status_code == 422
    return " ".join(BeautifulSoup(response.text, "html.parser").select_one("[role=alert]").get_text().split())
