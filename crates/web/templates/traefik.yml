# Puts the application "{{ site.slug }}" behind Doorward, which holds its rules. This is dynamic
# configuration, for Traefik's file provider:
#
#   traefik --entrypoints.web.address={% if site.is_address %}{{ site.host }}{% endif %}:{{ site.port }} --providers.file.filename=traefik.yml
#
# Rules know no ports. Where applications share a host, give each of their routers its entryPoints.
{%- let rule = site.traefik_rule() %}

http:
  routers:
    {{ site.slug }}-doorward:
      rule: {{ rule }}
      middlewares: [{{ site.slug }}-gate]
      service: {{ site.slug }}-upstream
      {%- if site.is_https %}
      tls: {}
      {%- endif %}

    # On Doorward's own host, a browser would also send the application the cookie that opens the
    # console. Traefik cannot remove one cookie, so such a request loses them all.
    {{ site.slug }}-without-cookies:
      rule: {{ rule }} && HeaderRegexp(`Cookie`, `doorward_session=`)
      middlewares: [{{ site.slug }}-gate, {{ site.slug }}-no-cookies]
      service: {{ site.slug }}-upstream
      {%- if site.is_https %}
      tls: {}
      {%- endif %}

    # As HTTP/2, a connection would carry requests that nobody checks. The longest rule wins.
    {{ site.slug }}-without-upgrade:
      rule: {{ rule }} && HeaderRegexp(`Upgrade`, `(?i)(h2|http/|spdy/|tls/)`)
      middlewares: [{{ site.slug }}-gate, {{ site.slug }}-no-upgrade]
      service: {{ site.slug }}-upstream
      {%- if site.is_https %}
      tls: {}
      {%- endif %}
    {%- if let Some(path) = site.own_path %}

    # Doorward's own pages and API.
    {{ site.slug }}-sign-in:
      rule: {{ rule }} && (Path(`{{ path }}`) || PathPrefix(`{{ path }}/`))
      priority: 1000
      service: {{ site.slug }}-sign-in
      {%- if site.is_https %}
      tls: {}
      {%- endif %}
    {%- endif %}

  middlewares:
    {{ site.slug }}-gate:
      forwardAuth:
        address: http://{{ site.doorward }}/api/v1/auth/gate/{{ site.slug }}?redirect=true&echo=true
        trustForwardHeader: false
        maxResponseBodySize: 65536
        # Each replaces whatever the client sent, or removes it when Doorward gives no value. So the
        # application gets its own credentials, and not those that it could use at Doorward.
        authResponseHeaders: [Authorization, X-Api-Key]
        # Some frameworks read _ as -.
        authResponseHeadersRegex: (?i)^x[-_]auth[-_](user[-_]id|username|email|roles|scopes|truncated)$

    {{ site.slug }}-no-cookies:
      headers:
        customRequestHeaders:
          Cookie: ""

    {{ site.slug }}-no-upgrade:
      headers:
        customRequestHeaders:
          Upgrade: ""

  services:
    {{ site.slug }}-upstream:
      loadBalancer:
        servers:
          - url: http://{{ site.upstream }}
    {%- if site.own_path.is_some() %}

    {{ site.slug }}-sign-in:
      loadBalancer:
        servers:
          - url: http://{{ site.doorward }}
    {%- endif %}
