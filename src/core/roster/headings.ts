import type { RosterField } from "@/contract/roster";
import { foldWord } from "./table";

/** A heading either names a field, or is one of four whose meaning depends on the rest of the file. */
export type HeadingKind = RosterField | "login" | "bare_name" | "password" | "status";

const HEADINGS: Record<HeadingKind, string> = {
  email: `email emails emailaddress emailid mail mailaddress primaryemail primaryemailaddress
    primarysmtpaddress workemail businessemail schoolemail useremail studentemail employeeemail
    email1value correo correoe correos correoelectronico direcciondecorreo direcciondeemail
    direcciondecorreoelectronico correoinstitucional correocorporativo correoprincipal`,
  login: `username userprincipalname upn login loginid user userid account usuario cuenta
    nombredeusuario nombreprincipaldeusuario`,
  name: `fullname displayname completename realname nombrecompleto nombreyapellidos
    nombreyapellido nombresyapellidos apellidosynombre apellidosynombres apellidoynombre
    apellidosnombre nombreapellidos nombreparamostrar`,
  bare_name: `name names cn student studentname employee employeename nombre nombres alumno alumna
    alumnoa estudiante empleado nombredelalumno nombredelempleado`,
  first_name: "firstname firstnames givenname givennames forename first nombredepila primernombre",
  last_name: `lastname surname surnames familyname last sn apellido apellidos primerapellido
    apellido1 1erapellido 1oapellido apellidopaterno`,
  second_last_name: `secondlastname secondsurname segundoapellido apellido2 2oapellido 2doapellido
    apellidomaterno`,
  role: "role roles userrole rol perfil roldeusuario",
  password_hash: `passwordhash hash hashedpassword encryptedpassword passworddigest passwordcrypt
    pwhash hashdecontrasena hashdelacontrasena`,
  password: "password passwd pass userpass initialpassword temporarypassword contrasena clave",
  language: "language locale lang preferredlanguage idioma lengua",
  active: "active isactive enabled accountenabled activo activa habilitado",
  disabled: `disabled suspended blocked blockcredential blocksignin desactivado deshabilitado
    suspendido bloqueado`,
  status: "status accountstatus userstatus estado",
};

const KINDS = new Map(
  Object.entries(HEADINGS).flatMap(([kind, words]) =>
    words.split(/\s+/).map((word) => [word, kind as HeadingKind]),
  ),
);

const MAX_HEADING_LENGTH = 100;
const QUALIFIERS =
  /\b(?:required|optional|(?:read|upload) only|obligatorio|requerido|opcional)\b/gi;

/** Addresses that belong to someone else, or that the person keeps for another purpose. */
const OTHER_EMAIL_HEADING =
  /recover|recupera|altern|second|secund|backup|respaldo|other|otro|home|casa|personal|privat|privad|particular|proxy|alias|newprimary|emergen|parent|mother|father|guardian|padre|madre|tutor|famil|apoderad|acudiente|manager|supervis|teacher|profesor|jefe|responsable|createdby|invitedby|2/;

export function classifyHeading(heading: string): HeadingKind | undefined {
  if (heading.length > MAX_HEADING_LENGTH || heading.includes("@")) return undefined;
  const text = heading.replace(QUALIFIERS, "");
  // Microsoft's templates add the attribute in brackets: "Name [displayName] Required".
  const [, label = "", attribute = ""] = /^([^[]*)\[(\w+)\]/.exec(text) ?? [];
  return (
    KINDS.get(foldWord(text)) ??
    KINDS.get(foldWord(attribute)) ??
    (isOtherEmailHeading(attribute) ? undefined : KINDS.get(foldWord(label)))
  );
}

export function isOtherEmailHeading(heading: string): boolean {
  return OTHER_EMAIL_HEADING.test(foldWord(heading));
}
