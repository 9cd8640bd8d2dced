"""The routes of signing in and of the administration of accounts."""

from allauth.account import views
from allauth.mfa.recovery_codes import views as codes
from django.urls import path, re_path

from epro.portal.auth import account_details, accounts, administration, second_factor, sessions, signup

_ACCOUNT = "administration/accounts/<int:account>/"

# Under accounts/. Of the pages that allauth has, only these exist: there is no open sign-up.
account_urlpatterns = [
    path("login/", views.login, name="account_login"),
    path("logout/", views.logout, name="account_logout"),
    path("inactive/", views.account_inactive, name="account_inactive"),
    path("active/", sessions.status, name="account_active"),
    path("status/", sessions.status, name="account_status"),
    path("confirm/", views.reauthenticate, name="account_reauthenticate"),
    path("password/change/", accounts.ChangePassword.as_view(), name="account_change_password"),
    path("password/reset/", accounts.AskForReset.as_view(), name="account_reset_password"),
    path("password/reset/sent/", views.password_reset_done, name="account_reset_password_done"),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]{1,10})-(?P<key>[\w-]+)/$",
        accounts.ResetPassword.as_view(),
        name="account_reset_password_from_key",
    ),
    path("first/<str:token>/", signup.first_administrator, name="account_first_administrator"),
    path("invitation/", signup.invitation, name="account_invitation"),
    path("invitation/<str:token>/", signup.open_invitation, name="account_invitation_link"),
    path("", account_details.YourAccount.as_view(), name="mfa_index"),
    path("name/", account_details.correct_own_name, name="account_name"),
    path("new-email/", account_details.answer_proposal, name="account_new_email"),
    path("code/", second_factor.Authenticate.as_view(), name="mfa_authenticate"),
    path("app/add/", second_factor.Activate.as_view(), name="mfa_activate_totp"),
    path("app/remove/", second_factor.Deactivate.as_view(), name="mfa_deactivate_totp"),
    path("recovery-codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("recovery-codes/new/", second_factor.NewCodes.as_view(), name="mfa_generate_recovery_codes"),
]

urlpatterns = [
    path("administration/", administration.list_accounts, name="accounts"),
    path("administration/manager/", administration.invite_manager, name="invite_manager"),
    path(_ACCOUNT, administration.show_account, name="account"),
    path(f"{_ACCOUNT}name/", account_details.correct_name, name="correct_name"),
    path(f"{_ACCOUNT}email/", account_details.propose_email, name="propose_email"),
    path(f"{_ACCOUNT}email/withdraw/", account_details.withdraw_email, name="withdraw_email"),
    path(f"{_ACCOUNT}deactivate/", administration.deactivate, name="deactivate_account"),
    path(f"{_ACCOUNT}reactivate/", administration.reactivate, name="reactivate_account"),
    path(f"{_ACCOUNT}promote/", administration.promote, name="promote_account"),
    path(f"{_ACCOUNT}demote/", administration.demote, name="demote_account"),
    path(f"{_ACCOUNT}second-factor/", administration.reset_second_factor, name="reset_second_factor"),
    path(f"{_ACCOUNT}password/", administration.reset_password, name="reset_password"),
]
