# A small site to try Wilco with. docs/site.md lists every key, and `wilco check DIR` finds mistakes.

# A bare name below, such as alice, means sip:alice@example.org.
domain: example.org

auth:
  issuer: https://id.example.org
  # Wilco makes a key in its data folder, and `wilco token alice` signs access tokens with it.
  # In production, give your identity server's public keys instead: a file beside this one, or a URL.
  jwks: generated

users:
  alice: { displayName: Dispatch }
  bob: { displayName: Engine 1 }
  carol: { displayName: Rescue 2 }
  dave: { displayName: Ambulance 3 }
  erin:
    displayName: Medic 4
    implicitAffiliations: [medics] # affiliated as soon as she logs on

# Groups are prearranged unless they say otherwise: a call invites every affiliated member.
groups:
  fire:
    displayName: Fireground
    members: [alice, bob, carol, dave, erin]
  medics:
    displayName: Medics
    members: [carol, dave, erin]
