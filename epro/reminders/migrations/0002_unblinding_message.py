from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reminders", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="message",
            name="kind",
            field=models.CharField(
                choices=[
                    ("opening", "Reminder"),
                    ("closing", "Reminder before closing"),
                    ("nudge", "Diary week at risk"),
                    ("by_hand", "Reminder sent by staff"),
                    ("alert", "Alert"),
                    ("unblinding", "Interviewer needed"),
                    ("digest", "Daily digest"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="reminder",
            name="kind",
            field=models.CharField(
                choices=[
                    ("opening", "Reminder"),
                    ("closing", "Reminder before closing"),
                    ("nudge", "Diary week at risk"),
                    ("by_hand", "Reminder sent by staff"),
                    ("alert", "Alert"),
                    ("unblinding", "Interviewer needed"),
                    ("digest", "Daily digest"),
                ],
                max_length=20,
            ),
        ),
    ]
