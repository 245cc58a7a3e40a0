// The words of column headings, in English, Spanish, Catalan, Portuguese, French and German.
// A word belongs to one list. `headings.ts` decides what a combination of them means.
import { indexWords } from "./word-lists";

const WORDS = {
  email: `email emails mail mails smtp correo correos correoe correu correio courriel mel electronique
    electronica`,
  login: `login logon upn account cuenta compte conta konto identifiant anmelde kennung`,
  user: `user usuario usuaria usuari utilizador utilisateur benutzer nutzer`,

  name: `name names nombre nombres nom noms nome nomes namen cn`,
  givenName: `forename forenames prenom prenoms prenome vorname vornamen rufname fname vor`,
  surname: `surname surnames sn apellido apellidos ap ape apell cognom cognoms llinatge llinatges
    sobrenome sobrenomes apelido apelidos nachname nachnamen zuname lname`,
  full: `full complete display real completo complet mostrar exibicao affiche affichage anzeige
    vollstandiger voller`,
  first: `first given christian 1 primer primero primeiro premier erster pila proprio`,
  middle: `middle meio weitere`,
  second: `second 2 segundo segon deuxieme zweiter zweit`,
  last: `last ultimo ultima darrer dernier derniere letzte letzter`,
  family: `family familia famille familie familien`,
  paternal: `paterno patern`,
  maternal: `materno matern`,
  /** Another name for the same person, which is no part of their full name. */
  alias: `preferred nick nickname short sortable sort maiden alias apodo preferido known
    phonetic surnom spitzname geburtsname`,

  role: `role roles rol rols perfil profil papel rolle`,
  language: `language locale lang idioma lengua llengua lingua langue sprache`,
  password: `password passwd pass pwd pw contrasena clave contrasenya senha passe passwort kennwort`,
  hash: `hash hashed encrypted crypted digest crypt cifrada encriptada`,

  status: `status state estado estat situacion situacio situacao statut etat zustand estatus`,
  active: `onroll active enabled enrolled activated activo activa activos activado habilitado habilitada
    matriculado vigente actiu habilitat ativo ativa actif aktiv aktiviert`,
  disabled: `disabled inactive suspended suspend blocked block locked banned deleted archived
    deactivated terminated withdrawn left leaver desactivado deshabilitado inactivo suspendido
    bloqueado bloquear eliminado borrado baja retirado inactiu desactivat bloquejat suspes baixa
    inativo desativado suspenso excluido inactif desactive bloque bloquer suspendu supprime
    inaktiv deaktiviert gesperrt blockieren geloscht ausgetreten abgemeldet`,
  /** A column such as "Exit date", whose filled cells mark those who have left. */
  leaving: `lastday lastdayofwork lastworkingday exit leave leaving termination withdrawal deletion salida cese egreso sortida
    saida desligamento sortie depart radiation austritt austritts abgang abgangs`,
  end: `end ends fin ende fim termino finalizacion`,
  expiry: `expires expiry expiration expire until caducidad caduca vencimiento expiracion hasta
    caducitat fins validade expiracao jusqu jusquau ablauf bis`,
  valid: `valid valido valida valable gultig`,
  /** What a status can be the status of, and still be the person's. */
  membership: `employment enrollment enrolment enroll registration membership sign in signin
    credential access matricula laboral inscripcion inicio sesion acceso inscription connexion
    anmeldung`,
  not: `not non nicht nao`,

  pupil: `student students pupil pupils learner child alumno alumna alumnos alumnas alumnado
    estudiante estudiantes alumne alumnes alumnat estudiant aluno aluna alunos estudante eleve
    eleves etudiant schuler schulerin schulers kind`,
  person: `employee staff member person participant empleado empleada trabajador persona
    participante empleat funcionario colaborador employe salarie mitarbeiter teilnehmer`,
  teacher: `teacher teachers instructor profesor profesora profesores profesorado docente docentes
    maestro professor professora professors docent professeur enseignant lehrer lehrerin lehrkraft`,
  /** Someone other than the person whom the row is about. */
  relative: `parent parents mother father mum mom dad guardian guardians carer contact emergency
    kin spouse relationship manager supervisor advisor adviser mentor counselor sponsor owner by
    padre padres madre madres papa mama tutor tutora tutores apoderado acudiente representante
    responsable responsables familiar contacto emergencia parentesco jefe pare pares mare contacte
    pai pais mae responsavel encarregado contato pere mere tuteur representant urgence eltern
    mutter vater erziehungsberechtigte erziehungsberechtigter sorgeberechtigte kontakt notfall
    vorgesetzter caregiver household billing progenitor progenitora progenitores rl`,
  /** An email address that the person keeps for another purpose. */
  secondary: `recovery alternate alternative alt secondary backup other home personal private proxy
    new old recuperacion alternativo alternativa secundario respaldo otro casa privado particular
    alternatiu recuperacao pessoal personnel personnelle secours secondaire privat privater`,
  /** Qualifies an email address as the person's own. Beside "name" it names something else. */
  workplace: `school work business company office institutional corporate colegio centro escuela
    escolar trabajo empresa institucional corporativo educativo centre escola corporatiu ecole
    etablissement professionnel scolaire schule schul dienstlich dienstliche firma`,
  address: `address addresses direccion adreca endereco adresse`,
  id: `id ids identifier number num no nr numero code codigo codi nummer uid uuid guid key`,
  postal: `city town street zip postal postcode country county province ciudad municipio localidad
    calle colonia provincia cp cep cidade bairro poblacio municipi ville rue pays ort stadt plz
    strasse straße land domicilio`,
  date: `date at time on fecha data datum`,

  group: `class group form section homeroom cohort clase grupo seccion cohorte grup turma classe
    groupe klasse gruppe`,
  groups: `classes groups cohorts clases grupos grups turmas groupes klassen gruppen`,
  /** A year of school, whose classes may be named only "A" and "B". */
  year: `year grade grades level curso nivel grado curs nivell serie ano niveau jahrgang stufe`,

  /** Known to say nothing about a name, a state or a password. */
  unrelated: `course room house team department dept division unit org organization organisation campus site location
    subject program programme major title job position type category phone telephone mobile cell
    fax sms gender sex birth birthday dob age nationality notes note comment comments description
    photo picture avatar url website timezone zone created updated modified changed registered
    verified confirmed count score points mark marks suffix salutation initials license licenses
    licence marital payment paid lunch meal bus consent mfa fa sv factor token quota storage file
    host domain function never change reset
    aula unidad etapa turno departamento area sede materia
    asignatura carrera ensenanza cargo puesto tipo categoria telefono tel movil celular sexo genero
    nacimiento edad nacionalidad observaciones notas nota comentarios foto dni nif nie nia curp rut
    documento expediente civil pago comedor transporte
    ensenyanca ensenyament telefon mobil sexe naixement document observacions
    disciplina telefone telemovel nascimento cpf observacoes
    matiere fonction portable naissance civilite remarques regime
    kurs fach abteilung handy geschlecht geburts anrede titel
    bemerkung bemerkungen`,

  filler: `of the and or is s a o as os e y i et und de au dela del dels des du d da do dos das der die la le
    l el los las para per st nd er ro r n eme required optional read upload only yes si sim oui ja
    nein obligatorio requerido opcional obligatori obrigatorio obligatoire erforderlich primary
    main principal legal official oficial usage current actual value initial temporary inicial
    temporal electronic electronico eletronico sis mot palavra your tu su`,
};

export type WordTag = keyof typeof WORDS;

export const HEADING_WORDS = indexWords<WordTag>(WORDS);
