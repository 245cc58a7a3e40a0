// Without a file of its own, Next.js would find Portero's in a folder above.
export default {};
