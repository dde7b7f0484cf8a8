"""What a person does with the page, and what they see in it."""

import csv

import numpy as np


class Reader:
    def __init__(self, page, frame=None):
        self.page = page
        self.find = (frame or page).locator

    def text(self, selector):
        return self.find(selector).text_content()

    def texts(self, selector):
        return self.find(selector).all_text_contents()

    def table(self, name):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.find(f"#{name} tbody tr").evaluate_all(script)

    def show_all(self):
        while (more := self.find("#details button:visible", has_text="Show more")).count():
            more.first.click()

    def middle_of(self, selector):
        box = self.find(selector).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click_at(self, selector):
        self.page.mouse.click(*self.middle_of(selector))

    def drag_cut(self, pixels, release=True):
        x, y = self.middle_of("#cut rect")
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + pixels, y + 30, steps=2)
        if release:
            self.page.mouse.up()

    def enter(self, selector, value):
        self.find(selector).fill(str(value))
        self.find(selector).press("Enter")

    @property
    def resolution(self):
        return float(self.find("#resolution").input_value())

    def download(self):
        """The names and the labels in the CSV file."""
        with self.page.expect_download() as started:
            self.find("#download").press("Enter")
        with open(started.value.path(), encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        assert header == ["node", "cluster"]
        return [name for name, _ in rows], np.array([int(label) for _, label in rows])

    def paste(self):
        """What the clipboard holds."""
        self.page.evaluate("document.body.append(document.createElement('textarea'))")
        self.page.locator("textarea").press("ControlOrMeta+v")
        return self.page.locator("textarea").input_value()

    def labels(self):
        return self.download()[1]


def number(text):
    return float(text.replace(",", ""))
