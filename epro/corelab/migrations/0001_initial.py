import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("responses", "0001_initial"),
        ("studies", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DealtRoster",
            fields=[
                (
                    "study",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="studies.study",
                    ),
                ),
                ("roster", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="GradingCase",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("corrected_at", models.DateTimeField(null=True)),
                ("code", models.CharField(max_length=9, unique=True)),
                ("place", models.PositiveIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("grading", "With the graders"),
                            ("disputed", "With the adjudicator"),
                            ("decided", "Has a final class"),
                        ],
                        db_index=True,
                        default="grading",
                        max_length=10,
                    ),
                ),
                ("opened_at", models.DateTimeField()),
                ("superseded_at", models.DateTimeField(null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="grading_cases",
                        to="studies.participant",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="grading_cases",
                        to="responses.response",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FinalClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "nyha_class",
                    models.PositiveSmallIntegerField(choices=[(1, "I"), (2, "II"), (3, "III"), (4, "IV")]),
                ),
                (
                    "decided_by",
                    models.CharField(
                        choices=[("majority", "Majority of graders"), ("adjudicator", "Adjudicator")],
                        max_length=12,
                    ),
                ),
                ("decided_at", models.DateTimeField()),
                ("superseded_at", models.DateTimeField(null=True)),
                (
                    "adjudicator",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="final_classes",
                        to="studies.participant",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="final_classes",
                        to="responses.response",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="final_classes",
                        to="corelab.gradingcase",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="GradingPlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("graders", models.PositiveSmallIntegerField()),
                (
                    "study",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="studies.study"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=9, unique=True)),
                ("place", models.PositiveIntegerField()),
                (
                    "round",
                    models.CharField(
                        choices=[("first", "First"), ("repeat", "Repeat")], default="first", max_length=6
                    ),
                ),
                (
                    "nyha_class",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "I"), (2, "II"), (3, "III"), (4, "IV")], null=True
                    ),
                ),
                ("assigned_at", models.DateTimeField()),
                ("graded_at", models.DateTimeField(null=True)),
                ("mended_at", models.DateTimeField(null=True)),
                ("superseded_at", models.DateTimeField(null=True)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="corelab.gradingcase",
                    ),
                ),
                (
                    "grader",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="studies.participant",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="responses.response",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="gradingcase",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded_at", None)),
                fields=("response",),
                name="one_current_grading_case",
            ),
        ),
        migrations.AddConstraint(
            model_name="finalclass",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded_at", None)),
                fields=("response",),
                name="one_current_final_class",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(
                condition=models.Q(("superseded_at", None), ("graded_at", None)),
                fields=["grader", "place"],
                name="readings_to_grade",
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded_at", None)),
                fields=("case", "grader", "round"),
                name="one_reading_per_round",
            ),
        ),
    ]
