<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 7.3.2: the core passes on the client's REGISTER, which holds the access token. -->
<scenario name="third-party REGISTER">
  <send><![CDATA[
    REGISTER sip:participating@example.org SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    Max-Forwards: 70
    From: <sip:scscf.ims.example.org>;tag=r[pid]
    To: <[identity]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:[line]>
    Expires: 7200
    Content-Type: message/sip
    Content-Length: [len]

    REGISTER sip:ims.example.org SIP/2.0
    Via: SIP/2.0/UDP [line];branch=z9hG4bK-handset-[pid]
    Max-Forwards: 68
    From: <[identity]>;tag=h[pid]
    To: <[identity]>
    Call-ID: handset-[call_id]
    CSeq: 2 REGISTER
    Contact: <sip:handset@[line]>;+g.3gpp.mcptt;expires=7200
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-access-token type="Normal"><mcpttString>[token]</mcpttString></mcptt-access-token>
    <mcptt-client-id type="Normal"><mcpttString>[client]</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="Expires:" regexp="^ *7200$" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="To:" regexp=";tag=." check_it="true" assign_to="_"/>
    </action>
  </recv>
</scenario>
