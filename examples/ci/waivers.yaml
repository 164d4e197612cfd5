waivers:
  - rule: required:*
    path: /logger/**
    reason: The logger writes this group itself.
