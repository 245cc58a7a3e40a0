import { expect, expectAccessible, test } from "./fixtures";

test("the seeded test user reaches the home page of the production build", async ({
  seededPage,
}) => {
  await seededPage.goto("/");
  await expect(seededPage.getByText("Test User").first()).toBeVisible();
  await expectAccessible(seededPage);
});
