"""Words that occur in names, but say little by themselves. All are folded: lower case, with no accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A word that follows one of these is a name, however common it is.
TITLES = _words("mr mrs ms miss mx sir dame sr sra srta senor senora don dona herr frau mme")
STAFF_TITLES = _words("dr dra doctor prof professor nurse sister")
PARTICLES = _words("van von der den del della dos das las los bin ibn abu the and jnr snr")
# Written with a capital, and yet no name.
CAPITALISED = _words(
    """
    january february march april may june july august september october november december
    jan feb mar apr jun jul aug sep sept oct nov dec abril mayo julio domingo
    monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun
    day week month visit form site study patient participant test clinic hospital ward north south east west
    english french german spanish welsh christmas easter
    mum mom mam mama mother dad papa father nan nana gran granny grandma grandad grandpa abuela abuelo
    """
)
# Taken for a name only if written with a capital inside a sentence.
ORDINARY = _words(
    """
    able art august bad baker ball banks bar barber bath bean bell berry best bill bird bishop black block
    blood blue bond book born box bridge bright brook brown burn burns bush butler call can cannon card care
    carol case cash chance chase child church clay cliff close cook cope cross dark dawn dean dear done down
    drew due early earl else fair faith fall farmer fast fee field fine fish flower ford forest foster fox
    frank free friend frost gene glass gold golden good grace grant gray green grey guest guy had hall hand
    hard has head heart her high hill him his home hope house hunt hunter ill ivy job joy just key kind king
    knight lake lamb land lane large last late law lead left light link little lock long lord love low lucky
    made main major man many march mark marks marsh max miles min minor moon moore more much new newman
    next night noble not now nurse off old one page pain paper park parks pat pay peak penny person pick pin
    pool poor pope porter post power price prior rang rate ray read reading reason reed rest rice rich rider
    right ring river rob rock rose round rush said sales sample screen see self sharp she short shore sick
    sign silver simple singer six slow small smart snow son song soon spring stable staff still stone story
    street strong sue summer sweet swift tablet tan ten their then too top town true two wait walk walker
    wall was water waters way weeks well wells white who wife will win winter wise wood woods wrong you young
    about after again all also and answer any are ask back bed been before both but came carer come could
    date daughter did diary does dose each end entry error few filled first for form from gave get give got
    have here hers how husband into its leg let lost mail meant missed must name need note once only other
    our out over own phone put ran rung same saw say seen sent set sheet some such sure take tell text than
    that them they thin this time told took tried use very want well went were what when why with work year
    con del ella era hay mal mas para pero por que sin una uno
    alegre alto amor bajo blanca blanco bueno calle campo casa cruz delgado dolores flores luz mesa paz
    real rio rosa sala sol toro vega
    """
)
