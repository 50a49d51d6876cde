"""The baseline for the public page: one view, one query, nothing else."""

import os

import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy

app = Flask("bare")
app.config["SQLALCHEMY_DATABASE_URI"] = os.environ["DATABASE_URL"]
db = SQLAlchemy(app)


@app.get("/<firm>")
def name_of(firm):
    name = db.session.scalar(sa.text("SELECT name FROM firms WHERE slug = :firm"), {"firm": firm})
    db.session.commit()  # as ours does, which keeps the prepared statement
    return name
