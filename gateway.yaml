headers:
  request:
    # Each of the shop's services verifies the caller's token itself.
    - forward: authorization
