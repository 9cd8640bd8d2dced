from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("responses", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="alert",
            name="managers_due_at",
            field=models.DateTimeField(db_index=True, null=True),
        ),
    ]
