"""Wording packs: download a sheet, upload it, review, fix and approve."""

from django.http import HttpResponse

from epro.errors import Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup import previews
from epro.portal.setup.questionnaires import (
    attachment,
    find_questionnaire,
    managing,
    reading,
)
from epro.portal.setup.wording_forms import (
    ApprovalForm,
    DownloadForm,
    FixForm,
    UploadForm,
    suggested_languages,
)
from epro.studies.languages import language_name
from epro.studies.models import Questionnaire, WordingPack
from epro.studies.questionnaires import main_pack
from epro.studies.wording import packs, sheets
from epro.studies.wording.review import review_of
from epro.studies.wording.texts import texts_of

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _title(pack: WordingPack) -> str:
    name = pack.questionnaire.definition.short_name
    return f"{name} in {language_name(pack.language)}, version {pack.version}"


def _sheet(
    scope: StudyScope, questionnaire: Questionnaire, language: str, new: dict[str, str]
) -> HttpResponse:
    """For a new language, the current text is another language's, to translate from."""
    current = texts_of(main_pack(scope.study, questionnaire.instrument, language))
    rows = sheets.sheet_rows(questionnaire.definition, language, current=current, new=new)
    name = f"{questionnaire.instrument}-{language}-wording"
    if scope.request.GET.get("format") == "csv":
        return attachment(sheets.as_csv(rows), f"{name}.csv", "text/csv; charset=utf-8")
    return attachment(sheets.as_xlsx(rows), f"{name}.xlsx", _XLSX)


@managing
def load_wording(scope: StudyScope, instrument: str) -> HttpResponse:
    questionnaire = find_questionnaire(scope, instrument)
    asked = scope.request.GET if "format" in scope.request.GET and not scope.posted else None
    download = DownloadForm(asked, initial={"language": "en"}, auto_id="sheet_%s")
    if download.is_valid():
        return _sheet(scope, questionnaire, download.cleaned_data["language"], {})
    language = scope.request.GET.get("language", "en")

    def upload(data: Cleaned) -> str:
        given = data | {"file": data["file"].file}
        pack = packs.upload_wording(actor=scope.actor, now=scope.now, questionnaire=questionnaire, **given)
        return scope.study_url("wording", instrument, pack.pk)

    return action_page(
        scope,
        UploadForm(scope.posted, scope.request.FILES or None, initial={"language": language}),
        upload,
        title=f"Load wording for {questionnaire.definition.short_name}",
        button="Upload and check",
        done="Saved as a draft. Nobody is given it until it is approved.",
        template="portal/wording/load.html",
        context={
            "back": scope.study_url("questionnaire", instrument),
            "definition": questionnaire.definition,
            "download": download,
            "languages": suggested_languages(),
        },
    )


@reading
def download_pack(scope: StudyScope, instrument: str, pack: int) -> HttpResponse:
    found = previews.find_pack(scope, instrument, pack)
    return _sheet(scope, found.questionnaire, found.language, texts_of(found))


@reading
def review_wording(scope: StudyScope, instrument: str, pack: int) -> HttpResponse:
    found = previews.find_pack(scope, instrument, pack)
    review = review_of(found)
    in_use = review.in_use.pk if review.in_use else None

    def approve(data: Cleaned) -> str:
        packs.approve_wording(actor=scope.actor, now=scope.now, pack=found, **data)
        return scope.study_url("questionnaire", instrument)

    return action_page(
        scope,
        ApprovalForm(scope.posted),
        approve,
        title=_title(found),
        button="Approve",
        done="Wording approved. Forms started from now on use it.",
        warn=lambda data: [] if review.problems else review.warnings,
        template="portal/wording/review.html",
        context={
            "review": review,
            "pack": found,
            "replaces": in_use or "",
            "definition": found.questionnaire.definition,
        },
    )


@managing
def fix_wording(scope: StudyScope, instrument: str, pack: int) -> HttpResponse:
    found = previews.find_pack(scope, instrument, pack)
    latest = found.questionnaire.packs.filter(language=found.language).latest("version")
    form = FixForm(scope.posted, found, latest.version)

    def save(data: Cleaned) -> str:
        changes = form.changes()
        try:
            draft = packs.fix_wording(
                actor=scope.actor, now=scope.now, pack=found, changes=changes, latest_seen=data["latest_seen"]
            )
        except packs.Overtaken:
            if data["latest_seen"] == latest.version:
                raise
            raise Refused(_merge(form, found, latest)) from None
        return scope.study_url("wording", instrument, draft.pk)

    return action_page(
        scope,
        form,
        save,
        title=f"Edit {_title(found)}",
        intro="Saving makes a new version for you to check and approve. Codes and scoring do not change.",
        button="Save as a new version",
        done="Saved as a draft. Nobody is given it until it is approved.",
        template="portal/wording/fix.html",
        context={
            "back": scope.study_url("wording", instrument, pack),
            "definition": found.questionnaire.definition,
            "newer": latest if latest != found else None,
        },
    )


def _merge(form: FixForm, pack: WordingPack, latest: WordingPack) -> str:
    """Keep what was typed, add the other editor's fixes to the form, and say what happened."""
    before, mine = texts_of(pack), form.changes()
    theirs = {key: text for key, text in texts_of(latest).items() if text != before.get(key)}
    news = f"Version {latest.version} was saved while you were typing."
    if (latest.stand_in, latest.source) != (pack.stand_in, pack.source):
        form.show(before | mine, latest.version)
        return f"{news} It is from another source, so look at it before you save again."
    form.show(before | theirs | mine, latest.version)
    clashes = [
        f"It has {key} as “{text}”, which yours would replace."
        for key, text in theirs.items()
        if mine.get(key, text) != text
    ]
    return " ".join([news, "Its changes are now below, with yours.", *clashes, "Check them and save again."])
