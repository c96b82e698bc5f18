# Puts the application "notes" behind Doorward, which holds its rules. This is dynamic
# configuration, for Traefik's file provider:
#
#   traefik --entrypoints.web.address=127.0.0.1:8080 --providers.file.filename=traefik.yml
#
# Rules know no ports. Where applications share a host, give each of their routers its entryPoints.

http:
  routers:
    notes-doorward:
      rule: (Host(`127.0.0.1`) || Host(`localhost`))
      middlewares: [notes-gate]
      service: notes-upstream

    # On Doorward's own host, a browser would also send the application the cookie that opens the
    # console. Traefik cannot remove one cookie, so such a request loses them all.
    notes-without-cookies:
      rule: (Host(`127.0.0.1`) || Host(`localhost`)) && HeaderRegexp(`Cookie`, `doorward_session=`)
      middlewares: [notes-gate, notes-no-cookies]
      service: notes-upstream

    # As HTTP/2, a connection would carry requests that nobody checks. The longest rule wins.
    notes-without-upgrade:
      rule: (Host(`127.0.0.1`) || Host(`localhost`)) && HeaderRegexp(`Upgrade`, `(?i)(h2|http/|spdy/|tls/)`)
      middlewares: [notes-gate, notes-no-upgrade]
      service: notes-upstream

  middlewares:
    notes-gate:
      forwardAuth:
        address: http://127.0.0.1:8000/api/v1/auth/gate/notes?redirect=true&echo=true
        trustForwardHeader: false
        maxResponseBodySize: 65536
        # Each replaces whatever the client sent, or removes it when Doorward gives no value. So the
        # application gets its own credentials, and not those that it could use at Doorward.
        authResponseHeaders: [Authorization, X-Api-Key]
        # Some frameworks read _ as -.
        authResponseHeadersRegex: (?i)^x[-_]auth[-_](user[-_]id|username|email|roles|scopes|truncated)$

    notes-no-cookies:
      headers:
        customRequestHeaders:
          Cookie: ""

    notes-no-upgrade:
      headers:
        customRequestHeaders:
          Upgrade: ""

  services:
    notes-upstream:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000
