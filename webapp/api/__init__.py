"""The API for a firm's back office, under `/api/v1/<firm>/`."""

from flask import Flask
from flask_smorest import Api

from webapp.api.endpoints import endpoints
from webapp.api.schemas import Failure


class _Api(Api):  # type: ignore[misc]
    ERROR_SCHEMA = Failure


def install(app: Flask) -> None:
    app.config.update(
        API_TITLE="daugia",
        API_VERSION="1",
        OPENAPI_VERSION="3.1.0",
        OPENAPI_URL_PREFIX="/api/v1",
    )
    api = _Api(app, spec_kwargs={"security": [{"key": []}]})
    api.spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    api.register_blueprint(endpoints)
    app.view_functions["api-docs.openapi_json"].__func__.permission = None  # type: ignore[union-attr]
