"""Mobile numbers, in the one form that a text-message service takes."""

import phonenumbers
from iso3166 import countries_by_alpha3
from phonenumbers import PhoneNumberFormat, PhoneNumberType

from epro.errors import Refused

# In some countries, such as the USA, a number does not show which it is.
_MOBILE = (PhoneNumberType.MOBILE, PhoneNumberType.FIXED_LINE_OR_MOBILE)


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
