"""Phone numbers: the one form that a text-message service takes, and whether two are the same."""

import re
from functools import lru_cache

import phonenumbers
from iso3166 import countries_by_alpha3
from phonenumbers import MatchType, PhoneNumberFormat, PhoneNumberType

from epro.errors import Refused

# In some countries, such as the USA, a number does not show which it is.
_MOBILE = (PhoneNumberType.MOBILE, PhoneNumberType.FIXED_LINE_OR_MOBILE)
_LAST_DIGITS = 6


def mobile_number(typed: str, country: str) -> str:
    """As +447400123456. A number with no + is read as dialled in `country`, a three-letter ISO code."""
    if not (typed := typed.strip()):
        raise Refused("Text messages need a mobile number.")
    home = countries_by_alpha3.get(country)
    advice = "For another country, start" if home else "The site has no known country, so start"
    unreadable = Refused(f"“{typed}” is not a phone number. {advice} with + and the country code.")
    try:
        number = phonenumbers.parse(typed, home.alpha2 if home else None)
    except phonenumbers.NumberParseException:
        raise unreadable from None
    # The library would turn letters into a keypad's digits.
    if any(map(str.isalpha, typed)) or number.extension or not phonenumbers.is_valid_number(number):
        raise unreadable
    if phonenumbers.number_type(number) not in _MOBILE:
        raise Refused(f"“{typed}” is not a mobile number, so it cannot receive text messages.")
    return phonenumbers.format_number(number, PhoneNumberFormat.E164)


def last_digits(typed: str) -> str:
    """What every way of writing a number has in common, by which to look it up."""
    return phonenumbers.normalize_digits_only(typed)[-_LAST_DIGITS:]


# A care home's number can be that of every row in a sheet.
@lru_cache(maxsize=1024)
def is_same_number(one: str, other: str) -> bool:
    """However each is spaced, and with or without a country's prefix."""
    # The library would turn a note such as "(wife)" into a keypad's digits.
    one, other = (re.sub(r"[^\d+]", "", each) for each in (one, other))
    return phonenumbers.is_number_match(one, other) not in (MatchType.NOT_A_NUMBER, MatchType.NO_MATCH)
