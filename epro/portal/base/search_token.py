"""A token that stands for search text in an address, since addresses reach histories and proxies' logs."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.http import QueryDict
from django.utils.crypto import salted_hmac

from epro.portal.base.scopes import Scope


def _cipher(scope: Scope) -> Fernet:
    key = salted_hmac("epro.portal.searching", str(scope.actor.id), algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))


def address_of_search(scope: Scope, posted: QueryDict) -> str:
    """The list's address for its posted filters, with the words in `q` encrypted as `search`."""
    query = QueryDict(mutable=True)
    for name, value in posted.dict().items():
        if name not in ("csrfmiddlewaretoken", "q") and value:
            query[name] = str(value)
    if words := posted.get("q", "").strip():
        query["search"] = _cipher(scope).encrypt(words.encode()).decode()
    return f"{scope.request.path}?{query.urlencode()}".removesuffix("?")


def filters_in_address(scope: Scope) -> QueryDict:
    """Someone else's search, or a damaged one, is left out."""
    query = scope.request.GET.copy()
    if sealed := query.get("search"):
        try:
            query["q"] = _cipher(scope).decrypt(sealed.encode()).decode()
        except InvalidToken:
            query["q"] = ""
    return query
