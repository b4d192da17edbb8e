//! The address of a next page, from a URL or from a `Link` header.

use reqwest::{
    Url,
    header::{HeaderMap, LINK},
};

use crate::runtime::{
    error::{Error, ErrorKind, Result},
    spec::{Credential, KeyPlace},
    transport::Transport,
};

/// The target of the link whose relations include `next` (RFC 8288).
pub(super) fn next_in(headers: &HeaderMap) -> Option<String> {
    headers.get_all(LINK).iter().find_map(|header| {
        let header = String::from_utf8_lossy(header.as_bytes());
        let mut rest = &*header;
        while let Some((target, after)) = rest.split_once('<')?.1.split_once('>') {
            let (parameters, others) = split_unquoted(after, ',');
            if is_next(parameters) {
                return Some(target.trim().to_owned());
            }
            rest = others;
        }
        None
    })
}

/// What comes before the first `mark` outside quotes, and what comes after it.
fn split_unquoted(text: &str, mark: char) -> (&str, &str) {
    let mut is_quoted = false;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if is_quoted => _ = characters.next(),
            '"' => is_quoted = !is_quoted,
            _ if character == mark && !is_quoted => return (&text[..at], &text[at + 1..]),
            _ => {}
        }
    }
    (text, "")
}

fn is_next(mut parameters: &str) -> bool {
    while !parameters.is_empty() {
        let (parameter, rest) = split_unquoted(parameters, ';');
        if let Some((name, value)) = parameter.split_once('=')
            && name.trim().eq_ignore_ascii_case("rel")
        {
            let mut relations = value.trim().trim_matches(['"', '\'']).split_whitespace();
            return relations.any(|relation| relation.eq_ignore_ascii_case("next"));
        }
        parameters = rest;
    }
    false
}

/// The path and the query of `link`, which must be on the client's server. A key that the server
/// echoes is taken out, so that no checkpoint holds it.
pub(super) fn path_and_query(
    link: &str,
    asked: Option<&Url>,
    transport: &Transport,
) -> Result<String> {
    let server = &transport.shared.server;
    // Behind a gateway, the vendor's links still name the vendor's own server.
    let url = match server.relative(link) {
        Some(rest) => {
            Url::parse(&format!("{}{rest}", server.base_url.as_str().trim_end_matches('/')))
        }
        None => asked.unwrap_or(&server.base_url).join(link),
    };
    let url = url.ok().filter(|url| url.origin() == server.base_url.origin()).ok_or_else(|| {
        Error::new(
            ErrorKind::UnexpectedReply,
            "the next page is not on the configured server, so it is not fetched",
        )
    })?;
    let is_key = |pair: &str| {
        let name = form_urlencoded::parse(pair.as_bytes()).next().unwrap_or_default().0;
        transport.shared.api.credentials().any(|credential| {
            matches!(credential, Credential::Key { place: KeyPlace::Query, name: key, .. } if *key == name)
        })
    };
    let pairs: Vec<_> = url
        .query()
        .iter()
        .flat_map(|query| query.split('&'))
        .filter(|pair| !is_key(pair))
        .collect();
    Ok(if pairs.is_empty() {
        url.path().to_owned()
    } else {
        format!("{}?{}", url.path(), pairs.join("&"))
    })
}

/// Whatever a stored address holds, this is on the client's origin.
pub(super) fn url_of(path_and_query: &str, transport: &Transport) -> Url {
    let (path, query) = path_and_query.split_once('?').unzip();
    let mut url = transport.shared.server.base_url.clone();
    url.set_path(path.unwrap_or(path_and_query));
    url.set_query(query);
    url
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_next_link_among_others() {
        for (headers, expected) in [
            (&[r#"</a?x=1,2>; rel="prev", </b?x=3,4>; rel="next""#][..], Some("/b?x=3,4")),
            (&["</a>; rel=first", "</b>;REL = Next"], Some("/b")),
            (&[r#"</a>; title="a, <b>; rel=next"; rel=prev, </c>; rel="last next""#], Some("/c")),
            (&[r#"</a>; rel="next-archive""#, "nonsense"], None),
        ] {
            let headers = headers.iter().map(|value| (LINK, value.parse().unwrap())).collect();
            assert_eq!(next_in(&headers).as_deref(), expected);
        }
    }
}
