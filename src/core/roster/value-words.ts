// The words of role and state cells, in English, Spanish, Catalan, Portuguese, French and German.
import { foldWord } from "./table";
import { indexWords, splitWords, toWordSet } from "./word-lists";

const ROLE_WORDS = indexWords({
  user: `user users member standard usuario usuaria usuarios usuarioa miembro estandar usuari membre
    utilizador membro utilisateur benutzer mitglied`,
  admin: "admin admins",
  /** An admin of Portero, or of a school, as the rest of the column shows. */
  administrator: `administrator administrators administrador administradora administradores
    administradora administrateur administratrice administratorin`,
  school: `student students pupil pupils learner teacher teachers instructor faculty staff employee
    aide assistant ta teachingassistant tutor parent guardian relative proctor counselor principal
    headteacher librarian observer designer editingteacher noneditingteacher coursecreator
    administrative districtadministrator siteadministrator systemadministrator schooladministrator
    alumno alumna alumnoa alumnos alumnas alumnado estudiante estudiantes profesor profesora
    profesores profesorado docente docentes maestro maestra maestroa tutora padre madre familia
    personal pas empleado empleada director directora direccion secretaria secretario orientador
    orientadora administrativo administrativa coordinador coordinadora conserje
    alumne alumnes alumnat estudiant professor professora professorat mestre mestra docent pare mare
    aluno aluna alunos estudante professores funcionario funcionaria responsavel encarregado diretor
    eleve eleves etudiant etudiante enseignant enseignante professeur personnel directeur directrice
    schuler schulerin schueler studentin lehrer lehrerin lehrkraft mitarbeiter mitarbeiterin eltern
    schulleitung sekretariat verwaltung`,
  /** Ordinary roles in other products. */
  other:
    "authenticated subscriber contributor author editor customer viewer guest manager invitado",
});

const ANSWERS = indexWords({
  yes: "true t yes y 1 x si s sim oui ja j verdadero cert verdadeiro vrai wahr",
  no: "false f no n 0 nao non nein falso fals faux falsch",
});

const STATE_WORDS = indexWords({
  active: `active enabled invited enrolled current employed registered
    activo activa activoa activado activada habilitado habilitada invitado invitada alta dealta
    matriculado matriculada matriculadoa inscrito inscrita vigente cursando
    actiu habilitat matriculat ativo ativa actif inscrit inscrite aktiv aktiviert angemeldet`,
  disabled: `inactive notactive disabled suspended archived blocked locked banned deactivated
    deprovisioned deleted tobedeleted removed withdrawn withdrew left leaver leavers former past closed graduated
    alumni transferred terminated resigned retired expelled dropped unenrolled expired deceased
    inactivo inactiva inactivoa noactivo desactivado desactivada deshabilitado deshabilitada baja
    debaja suspendido suspendida bloqueado bloqueada anulado anulada trasladado trasladada traslado
    retirado retirada egresado egresada graduado graduada eliminado eliminada cesado jubilado
    jubilada exalumno exalumna
    inactiu desactivat baixa suspes bloquejat anullat anullada traslladat traslladada
    inativo inativa desativado desativada suspenso suspensa transferido transferida desligado
    desligada cancelado cancelada trancado evadido desistente excluido
    inactif desactive desactivee suspendu suspendue bloque radie radiee sorti sortie parti supprime
    demissionnaire inaktiv deaktiviert gesperrt ausgetreten ausgeschieden abgemeldet abgegangen
    entlassen geloscht ehemalig`,
});

/** "Estado" heads these in a Mexican postal address. */
const MEXICAN_STATES = toWordSet(`aguascalientes bajacalifornia bajacaliforniasur campeche chiapas
  chihuahua cdmx ciudaddemexico coahuila colima durango guanajuato guerrero hidalgo jalisco mexico
  estadodemexico michoacan morelos nayarit nuevoleon oaxaca puebla queretaro quintanaroo
  sanluispotosi sinaloa sonora tabasco tamaulipas tlaxcala veracruz yucatan zacatecas`);

export type RoleWord = "user" | "admin" | "administrator" | "school" | "other";

export function readRoleWord(text: string): RoleWord | undefined {
  return ROLE_WORDS.get(foldWord(text));
}

/** A mark in a column where the other cells are left empty. */
export function isTick(text: string): boolean {
  return /^[xX✓✔☑✅]\ufe0f?$/u.test(text);
}

export function readYesOrNo(text: string): boolean | undefined {
  if (isTick(text)) return true;
  if (text === "☐") return false;
  const answer = ANSWERS.get(foldWord(text));
  return answer && answer === "yes";
}

/** A word such as "Withdrawn", which means the same under any heading. */
export function readStateWord(text: string): "active" | "disabled" | undefined {
  return STATE_WORDS.get(foldWord(text));
}

const LEAVING_PHRASE =
  /\b(?:no longer|ha(?:s|ve) left|left the|de baja|de baixa|ya no|ja no|a quitte|verlassen|nicht mehr)\b|^(?:former|ex|antiguo|antigua|ancien|ancienne) ./;

/** "Withdrawn", a remark that starts like it ("Baja 12/03"), or a phrase such as "no longer here". */
export function saysDisabled(text: string): boolean {
  const words = splitWords(text.slice(0, 60));
  const [word = "", next = "0"] = words;
  if (readStateWord(text)) return readStateWord(text) === "disabled";
  if (LEAVING_PHRASE.test(words.join(" "))) return true;
  return (
    readStateWord(word) === "disabled" && /^(?:\d+|on|in|el|en|desde|por|le|am|em)$/.test(next)
  );
}

export function isMexicanState(text: string): boolean {
  return MEXICAN_STATES.has(foldWord(text));
}
