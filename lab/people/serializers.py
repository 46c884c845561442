from rest_framework import serializers

from lab.core.serializers import ENTRY_FIELDS, EntrySerializer, FileSerializer, Strict
from lab.people.models import Customer, Laboratory, SigningKey, User


class CustomerSerializer(EntrySerializer):
    class Meta:
        model = Customer
        fields = (*ENTRY_FIELDS, "name", "address", "tax_number", "contacts")


class LaboratorySerializer(EntrySerializer):
    logo = FileSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Laboratory
        fields = (
            *ENTRY_FIELDS,
            *("name", "address", "contacts", "accreditation_number", "logo", "time_zone", "one_signer_allowed"),
        )


class UserSerializer(EntrySerializer):
    password = serializers.CharField(write_only=True, required=False, trim_whitespace=False, max_length=500)

    class Meta:
        model = User
        fields = (*ENTRY_FIELDS, "username", "full_name", "position", "email", "role", "is_active", "password")


class KeySerializer(serializers.ModelSerializer):
    class Meta:
        model = SigningKey
        fields = ("subject", "certificate", "created_at", "expires_at")


class AccountSerializer(serializers.ModelSerializer):
    signing_key = KeySerializer(read_only=True, allow_null=True)

    class Meta:
        model = User
        fields = ("id", "username", "full_name", "position", "role", "signing_key")


class PassphraseSerializer(Strict):
    passphrase = serializers.CharField(write_only=True, trim_whitespace=False, max_length=500)
