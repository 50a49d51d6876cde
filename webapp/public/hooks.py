"""Where SePay posts a firm's bank notifications."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from tenants.banking.sepay import is_authentic, receive_notification
from tenants.firms.scope import Scope
from tenants.rules.refusal import Refused
from webapp.access import public

hooks = Blueprint("hooks", __name__)


@hooks.post("/<firm>/hooks/sepay")
@public
def sepay(scope: Scope) -> ResponseReturnValue:
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "apikey" or not is_authentic(scope, key.strip()):
        return {"success": False, "error": "The API key is missing or wrong."}, 401
    request.max_content_length = 2**16
    notification = request.get_json(force=True, silent=True)
    if not isinstance(notification, dict):
        return {"success": False, "error": "The body must be one JSON object."}, 400
    try:
        receive_notification(scope, notification)
    except Refused as refusal:
        return {"success": False, "error": str(refusal)}, 400
    scope.session.commit()
    return {"success": True}
