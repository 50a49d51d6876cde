"""The Flask extensions, apart from the application so that views can import them."""

from flask import current_app
from flask_login import LoginManager
from flask_sqlalchemy import SQLAlchemy

from tenants.settings import Settings

db = SQLAlchemy()
login_manager = LoginManager()


def current_settings() -> Settings:
    settings: Settings = current_app.config["SETTINGS"]
    return settings
