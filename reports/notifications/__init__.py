"""What Spurlab tells the outside: webhooks for other systems, and e-mail for people."""
