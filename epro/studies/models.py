from django.contrib.auth.base_user import AbstractBaseUser
from django.db import models


class Staff(AbstractBaseUser):
    email = models.EmailField(unique=True)
    USERNAME_FIELD = "email"
