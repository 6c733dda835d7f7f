# A small site to try Wilco with. docs/site.md lists every key, and `wilco check DIR` finds mistakes.
# A running server takes edits to users, groups and aliases as soon as the file is saved.

# A bare name below, such as alice, means sip:alice@example.org.
domain: example.org

auth:
  issuer: https://id.example.org
  # Wilco makes a key in its data folder, and `wilco token alice` signs access tokens with it.
  # In production, give your identity server's public keys instead: a file beside this one, or a URL.
  jwks: generated

users:
  alice:
    displayName: Dispatch
    organisation: County Control
    rights: # she may put others into groups, with or without asking them
      allow-request-to-affiliate-other-users: true
      allow-recommend-to-affiliate-other-users: true
  bob: { displayName: Engine 1, organisation: County Fire }
  carol: { displayName: Rescue 2, organisation: County Fire }
  dave: { displayName: Ambulance 3, organisation: County Ambulance }
  erin:
    displayName: Medic 4
    organisation: County Ambulance
    implicitAffiliations: [medics] # affiliated as soon as she logs on

# Groups are prearranged unless they say otherwise: a call invites every affiliated member.
groups:
  fire:
    displayName: Fireground
    members: [alice, bob, carol, dave, erin]
  medics:
    displayName: Medics
    members: [carol, dave, erin]
  staging:
    displayName: Staging area
    kind: chat # nobody is invited: members come and go
    members: [alice, bob, carol, dave, erin]

# A functional alias names a role, whoever has it today.
aliases:
  chief: { users: [bob, carol], maxActivations: 1, takeover: true }
