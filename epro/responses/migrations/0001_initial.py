import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0002_append_only"),
        ("studies", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("instrument", models.CharField(max_length=64)),
                ("rule", models.CharField(max_length=64)),
                ("label", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("acknowledged", "Acknowledged")],
                        default="open",
                        max_length=15,
                    ),
                ),
                ("raised_at", models.DateTimeField()),
                ("acknowledged_at", models.DateTimeField(null=True)),
                ("notice_due_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "acknowledged_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "note",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.freetext",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="studies.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slot", models.CharField(max_length=120)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("visit", "Visit"),
                            ("diary", "Diary"),
                            ("repeat", "Repeat"),
                            ("unscheduled", "Unscheduled"),
                        ],
                        max_length=12,
                    ),
                ),
                ("instrument", models.CharField(max_length=64)),
                ("label", models.CharField(blank=True, max_length=80)),
                ("visit", models.CharField(blank=True, max_length=40)),
                ("position", models.PositiveSmallIntegerField(default=0)),
                ("due_on", models.DateField()),
                ("time_zone", models.CharField(max_length=64)),
                ("opens_at", models.DateTimeField()),
                ("closes_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("upcoming", "Upcoming"),
                            ("open", "Open"),
                            ("in_progress", "In progress"),
                            ("completed", "Completed"),
                            ("partial", "Partial"),
                            ("missed", "Missed"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("rescheduled", "No longer in the schedule"),
                            ("scheduled_late", "Scheduled after its window had closed"),
                            ("spacing", "Too soon after the last one"),
                            ("paused", "Participation was paused"),
                            ("ended", "Participation had ended"),
                            ("locked", "The study was locked"),
                            ("voided", "Its response was voided"),
                            ("too_ill", "Too ill"),
                            ("in_hospital", "In hospital"),
                            ("forgot", "Forgot"),
                            ("refused", "Did not want to"),
                            ("unreachable", "Could not be reached"),
                            ("away", "Away from home"),
                            ("technical", "Trouble with a device, link or connection"),
                            ("site_error", "The site did not offer it"),
                            ("other", "Another reason"),
                        ],
                        max_length=20,
                    ),
                ),
                ("held", models.BooleanField(default=False)),
                ("released", models.BooleanField(default=False)),
                ("reminded_opens_at", models.DateTimeField(null=True)),
                ("reminded_closes_at", models.DateTimeField(null=True)),
                (
                    "cause_note",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.freetext",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assessments",
                        to="studies.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Attestation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("statement", models.TextField()),
                ("attested_at", models.DateTimeField()),
                (
                    "assessment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attestations",
                        to="responses.assessment",
                    ),
                ),
                (
                    "staff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DataCut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("as_of", models.DateTimeField()),
                ("lengths", models.TextField()),
                (
                    "study",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="data_cuts",
                        to="studies.study",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Query",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("item", models.CharField(blank=True, max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("answered", "Answered"), ("closed", "Closed")],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("raised_at", models.DateTimeField()),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="queries",
                        to="studies.participant",
                    ),
                ),
                (
                    "raised_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="QueryNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("raised", "Raised"),
                            ("answered", "Answered"),
                            ("sent_back", "Sent back"),
                            ("closed", "Closed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("written_at", models.DateTimeField()),
                (
                    "query",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notes",
                        to="responses.query",
                    ),
                ),
                (
                    "text",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.freetext",
                    ),
                ),
                (
                    "written_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Response",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("instrument", models.CharField(max_length=64)),
                ("diary_date", models.DateField(null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("completed", "Completed"),
                            ("partial", "Partial"),
                            ("expired", "Expired"),
                            ("voided", "Voided"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                (
                    "mode",
                    models.CharField(
                        choices=[
                            ("home", "At home, by link"),
                            ("tablet", "Clinic tablet"),
                            ("interview", "Interview in person"),
                            ("telephone", "Interview by telephone"),
                            ("surrogate", "Answered by a surrogate"),
                            ("paper", "Paper form"),
                            ("rating", "Rated by a clinician"),
                            ("imported", "Imported from a sheet"),
                        ],
                        default="home",
                        max_length=12,
                    ),
                ),
                (
                    "surrogate_relationship",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("partner", "Spouse or partner"),
                            ("child", "Son or daughter"),
                            ("parent", "Parent or guardian"),
                            ("relative", "Other relative"),
                            ("friend", "Friend"),
                            ("carer", "Paid carer"),
                            ("other", "Other"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "surrogate_reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("too_ill", "Too ill to answer"),
                            ("cognition", "Cannot understand or remember"),
                            ("communication", "Cannot communicate"),
                            ("other", "Another reason"),
                        ],
                        max_length=15,
                    ),
                ),
                ("first_time", models.BooleanField(default=True)),
                ("time_zone", models.CharField(max_length=64)),
                ("started_at", models.DateTimeField()),
                ("answered_on", models.DateField()),
                ("answered_at", models.DateTimeField(null=True)),
                ("entered_at", models.DateTimeField(null=True)),
                ("corrected_at", models.DateTimeField(null=True)),
                ("reviewed_at", models.DateTimeField(null=True)),
                (
                    "assessment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="responses",
                        to="responses.assessment",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "pack",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="responses",
                        to="studies.wordingpack",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="responses",
                        to="studies.participant",
                    ),
                ),
                (
                    "reviewed_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="query",
            name="response",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="queries", to="responses.response"
            ),
        ),
        migrations.CreateModel(
            name="Firing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("condition", models.TextField()),
                ("occasion", models.CharField(max_length=40)),
                ("label", models.CharField(blank=True, max_length=80)),
                ("on", models.DateField()),
                ("value", models.FloatField()),
                ("before", models.FloatField(null=True)),
                ("fired_at", models.DateTimeField()),
                ("withdrawn_at", models.DateTimeField(null=True)),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("changed", "The answer was changed before the form was sent"),
                            ("corrected", "The answer was corrected"),
                            ("voided", "The response was voided"),
                            ("no_longer_met", "The scores no longer meet the rule"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="firings",
                        to="responses.alert",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="firings",
                        to="responses.response",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Correction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("entry_error", "Staff entered it wrongly"),
                            ("respondent", "The person who answered reported a mistake"),
                            ("source", "It differs from the source document"),
                            ("other", "Another reason"),
                        ],
                        max_length=15,
                    ),
                ),
                ("made_at", models.DateTimeField()),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reason",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.freetext",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="responses.response",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("item", models.CharField(max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("given", "Given"),
                            ("declined", "Declined"),
                            ("blank", "Left blank"),
                            ("skipped", "Skipped by branching"),
                        ],
                        default="given",
                        max_length=10,
                    ),
                ),
                ("value", models.IntegerField(null=True)),
                (
                    "reading",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("not_applying", "Blank, known not to apply"),
                            ("drawn", "Drawn at random from two adjacent marks"),
                            ("several_marks", "More than one mark"),
                            ("out_of_range", "Out of range on the paper"),
                        ],
                        max_length=15,
                    ),
                ),
                ("marks", models.CharField(blank=True, max_length=60)),
                ("entered_at", models.DateTimeField()),
                ("replaced_at", models.DateTimeField(null=True)),
                (
                    "text",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.freetext",
                    ),
                ),
                (
                    "correction",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="responses.correction",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answers",
                        to="responses.response",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Score",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=64)),
                ("value", models.FloatField(null=True)),
                ("why_empty", models.TextField(blank=True)),
                ("imputed", models.BooleanField(default=False)),
                ("missing_rule", models.CharField(max_length=10)),
                ("definition_version", models.PositiveIntegerField()),
                ("created_at", models.DateTimeField()),
                ("replaced_at", models.DateTimeField(null=True)),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="scores",
                        to="responses.response",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Signature",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("meaning", models.TextField()),
                ("signed_at", models.DateTimeField()),
                ("digest", models.CharField(max_length=64)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="signatures",
                        to="studies.participant",
                    ),
                ),
                (
                    "signed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SigningFailure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "staff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Unblinding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("participant", "The participant or a companion revealed it"),
                            ("staff", "A member of staff revealed it"),
                            ("record", "It was in a record or a message"),
                            ("other", "Another way"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "timing",
                    models.CharField(
                        choices=[
                            ("before", "Before the interview"),
                            ("during", "During the interview"),
                            ("after", "After the interview"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reported_at", models.DateTimeField()),
                (
                    "assessment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unblindings",
                        to="responses.assessment",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unblindings",
                        to="studies.participant",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unblindings",
                        to="responses.response",
                    ),
                ),
                (
                    "staff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Voiding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("wrong_participant", "Filed under the wrong participant"),
                            ("wrong_occasion", "Filed under the wrong visit or day"),
                            ("other", "Another reason"),
                        ],
                        max_length=20,
                    ),
                ),
                ("made_at", models.DateTimeField()),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reason",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.freetext",
                    ),
                ),
                (
                    "response",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="voiding",
                        to="responses.response",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="alert",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "open")),
                fields=("participant", "instrument", "rule"),
                name="one_open_alert_per_rule",
            ),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["status", "opens_at"], name="assessments_to_open"),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["status", "closes_at"], name="assessments_to_close"),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(
                condition=models.Q(
                    models.Q(("status__in", ["open", "in_progress"]), ("reminded_opens_at", None)),
                    models.Q(
                        ("status__in", ["upcoming", "completed", "partial", "missed", "cancelled"]),
                        ("reminded_opens_at__isnull", False),
                    ),
                    ("reminded_opens_at__lt", models.F("opens_at")),
                    ("reminded_opens_at__gt", models.F("opens_at")),
                    ("reminded_closes_at__lt", models.F("closes_at")),
                    ("reminded_closes_at__gt", models.F("closes_at")),
                    _connector="OR",
                ),
                fields=["id"],
                name="assessments_to_remind",
            ),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(
                condition=models.Q(("kind", "diary")), fields=["due_on", "participant"], name="diary_days"
            ),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(
                condition=models.Q(("cause", ""), ("status__in", ["missed", "partial"])),
                fields=["participant"],
                name="assessments_to_explain",
            ),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.UniqueConstraint(
                fields=("participant", "slot"), name="one_assessment_per_slot"
            ),
        ),
        migrations.AddConstraint(
            model_name="datacut",
            constraint=models.UniqueConstraint(fields=("study", "as_of"), name="one_cut_per_moment"),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["draft", "completed", "partial"])),
                fields=("assessment",),
                name="one_live_response",
            ),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["draft", "completed", "partial"])),
                fields=("participant", "instrument", "diary_date"),
                name="one_live_diary_entry",
            ),
        ),
        migrations.AddIndex(
            model_name="answer",
            index=models.Index(
                condition=models.Q(("status", "given"), _negated=True),
                fields=["response"],
                name="answers_not_given",
            ),
        ),
        migrations.AddConstraint(
            model_name="answer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaced_at", None)),
                fields=("response", "item"),
                name="one_current_answer",
            ),
        ),
        migrations.AddConstraint(
            model_name="score",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaced_at", None)),
                fields=("response", "name"),
                name="one_current_score",
            ),
        ),
    ]
