from django.urls import path

from transparency import views

urlpatterns = [
    path("public/", views.home, name="public-home"),
    path("public/requests/", views.register, name="register"),
    path("public/requests/<slug:reference>/", views.request_page, name="public-request"),
    path("public/requests/<slug:reference>/reports/<int:number>/", views.report_page, name="public-report"),
    path("public/requests/<slug:reference>/reports/<int:number>/pdf/", views.report_page, {"pdf": True}),
    path("editions/<int:pk>/", views.edition_page, name="edition"),
    path("editions/<int:pk>/pdf/", views.edition_page, {"pdf": True}),
]
