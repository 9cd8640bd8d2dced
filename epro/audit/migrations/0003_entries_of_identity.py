from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_append_only"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("subject", "identity"), ("subject", "detailvalue"), _connector="OR"),
                fields=["study_id", "subject"],
                name="entries_of_identity",
            ),
        ),
    ]
